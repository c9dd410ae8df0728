version: 2

models:
  - name: stg_corporate_returns
    description: One row a sampled return, as the taxpayer reported it.
    columns:
      - name: return_id
        data_tests: [unique, not_null]

  - name: stg_corporate_edits
    description: One row an amount that an editor moved, or a schedule that was left alone.

  - name: stg_corporate_truth
    description: Like stg_corporate_edits, for every schedule. Empty if that is unknown.

version: 2

models:
  - name: corporate_returns
    description: One row a return, with its place in the hierarchy of industry and size.
    columns:
      - name: return_id
        description: Doubled if the classes of corporate_sizes overlap.
        data_tests: [unique]
      - name: subsample_rate
        description: Null if the industry is not in corporate_industries.
        data_tests: [not_null]
      - name: size_class
        data_tests: [not_null]
      - name: assets_limit
        data_tests: [not_null]

  - name: corporate_groups
    description: One row a return and non-zero item, with its group and the reason for Group A.

  - name: corporate_subsample
    description: One row a current return that has a Group B item, and whether it is subsampled.

  - name: corporate_design
    description: One row a return and non-zero item, and whether to edit its schedule.

version: 2

models:
  - name: stg_pit_returns
    description: >
      One row a sampled return, as recorded. The only model that knows where the data lie.
    columns:
      - name: return_id
        data_tests: [unique, not_null]
      - name: weight
        data_tests: [not_null]
      - name: is_resident
        data_tests: [not_null]
      - name: agi
        data_tests: [not_null]
      - name: itemized_deduction
        data_tests: [not_null]
      - name: schedule_e_net
        data_tests: [not_null]
      - name: ca_subtractions
        data_tests: [not_null]
      - name: ca_additions
        data_tests: [not_null]
      - name: ca_deductions
        data_tests: [not_null]

  - name: pit_returns
    description: One row a return, with the classes that make the cells.

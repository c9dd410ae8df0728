version: 2

models:
  - name: schedule_a_amounts
    description: One row an itemizer and line.
    columns:
      - name: label
        description: Null if the line is not in schedule_a_labels.
        data_tests: [not_null]

  - name: schedule_a_table_1
    description: One row a schedule, with how many forms there should be and how many are missing.

  - name: schedule_a_table_2
    description: One row a line, with the largest possible percentage missing in each AGI class.

  - name: schedule_a_table_3
    description: >
      One row a line and estimate (number or amount), with the percentage by which imputation
      raises the weighted estimate for residents in each AGI class.

version: 2

seeds:
  - name: corporate_industries
    description: One row a minor industry. The names and the hierarchy are illustrative.
    columns:
      - name: minor_industry
        data_tests: [unique, not_null]

  - name: corporate_sizes
    description: One row a class of total assets, which includes its lower edge.
    columns:
      - name: size_class
        data_tests: [unique, not_null]

  - name: corporate_rates
    description: One row a side of the financial split, with the assets that put a return in Group A.
    columns:
      - name: is_financial
        data_tests: [unique, not_null]

  - name: corporate_schedules
    description: One row a subsampled item, with the limits above which it is in Group A.
    columns:
      - name: item
        data_tests: [unique, not_null]
      - name: item_set
        data_tests: [not_null]
      - name: share_limit
        data_tests: [not_null]
      - name: dollar_limit
        data_tests: [not_null]

  - name: corporate_industry_limits
    description: One row an industry and item whose share_limit differs from the schedule's.
    data_tests:
      - unique:
          name: corporate_industry_limits_are_unique
          arguments:
            column_name: industry_1982 || '/' || item
    columns:
      - name: industry_1982
        data_tests:
          - relationships:
              arguments: {to: "ref('corporate_industries')", field: industry_1982}
      - name: item
        data_tests:
          - relationships:
              arguments: {to: "ref('corporate_schedules')", field: item}

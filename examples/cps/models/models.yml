version: 2

models:
  - name: tax_units
    description: One row a tax unit of the public CPS file, for 2014.

  - name: itemizers
    description: One row an itemizer, with the true Schedule A.
    columns:
      - name: excess_agi
        data_tests: [not_null]

  - name: blanked
    description: One row an itemizer, a tenth of them with a Schedule A of zeros.

  - name: matches
    description: One row a blank schedule, with its donor.

  - name: deductions
    description: One row an itemizer, with five deductions that add up to the total.

  - name: completed
    description: One row an itemizer, with a whole Schedule A.
    data_tests:
      - duckdeck.all_filled:
          arguments:
            columns: "{{ var('deductions') + var('details') }}"
      - duckdeck.parts_add_up:
          name: deductions_add_up
          arguments:
            parts: "{{ var('deductions') }}"
            total: total_before_limit
      - duckdeck.parts_add_up:
          name: imputed_taxes_add_up
          arguments:
            parts: [state_local_tax, real_estate_tax]
            total: tax_deduction
          config:
            where: imputation_status = 'imputed'
      - duckdeck.observed_unchanged:
          arguments:
            original: ref('blanked')
            id: return_id
            columns: "{{ var('deductions') + var('details') }}"
            recipients: is_blanked

  - name: scorecard
    description: One row a line, with its weighted total and count beside the truth.

version: 2

models:
  - name: schedule_a_itemizers
    description: One row an itemizer, with is_missing and the amounts that the form's rules need.
    columns:
      - name: is_missing
        description: Null if any line is null. Record a blank line as 0.
        data_tests: [not_null]
      - name: excess_agi
        description: Null if deduction_limits has no row for the tax year and filing status.
        data_tests: [not_null]

  - name: schedule_a_matches
    description: One row a missing schedule, with its donor.

  - name: schedule_a_deductions
    description: One row an itemizer; imputed forms have the lines that add up to the total.

  - name: schedule_a_details
    description: One row an itemizer; imputed forms have lines 1 and 21, and the donor's sub-lines.

  - name: schedule_a_completed
    description: One row an itemizer, with a whole Schedule A, its donor and its status.
    data_tests:
      - duckdeck.all_filled:
          arguments:
            columns: "{{ var('schedule_a_deductions') + var('schedule_a_details') }}"
      - duckdeck.parts_add_up:
          arguments:
            parts: "{{ var('schedule_a_deductions') }}"
            total: total_before_limit
      - duckdeck.observed_unchanged:
          arguments:
            original: ref('schedule_a_itemizers')
            id: return_id
            columns: "{{ var('schedule_a_deductions') + var('schedule_a_details') }}"
            recipients: is_missing

  - name: schedule_a_residuals
    description: >
      One row an itemizer, with computed minus recorded for each line that can be checked.

  - name: schedule_a_errors
    description: >
      One row a line to change, so that its form would pass schedule_a_edits. Nothing is changed.
    config:
      tie_seed: "{{ var('seed') }}"

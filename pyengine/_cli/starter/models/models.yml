version: 2

models:
  - name: completed
    description: One row a return, with its missing deductions filled so that they add up.
    data_tests:
      - duckdeck.all_filled:
          arguments:
            columns: [taxes, interest, gifts]
      - duckdeck.parts_add_up:
          arguments:
            parts: [taxes, interest, gifts]
            total: itemized
      - duckdeck.observed_unchanged:
          arguments:
            original: ref('synthetic_returns')
            id: return_id
            columns: [taxes, interest, gifts]
            recipients: itemized > 0 and taxes + interest + gifts = 0
    columns:
      - name: return_id
        data_tests: [unique, not_null]

version: 2

models:
  - name: corporate_edit_faults
    description: One row a recorded move that does not fit the form. It must be empty.

  - name: corporate_items
    description: One row a return and non-zero item, with the editor's change if it was edited.

  - name: corporate_1982_cells
    description: One row a return that has a Group B item, with its pattern and cells.

  - name: corporate_1982_matches
    description: One row a return to impute, with its donor.

  - name: corporate_1985_cells
    description: One row a return and set of Group B items that gives or needs an outcome.

  - name: corporate_1985_matches
    description: One row a set of corporate_1985_cells, with the chance of a change and its donor.

  - name: corporate_donors
    description: One row a method and unedited item, with its donor's original amount and change.
    columns:
      - name: donor_change
        data_tests: [duckdeck.all_filled]

  - name: corporate_edited_moves
    description: One row an edited schedule that changed, with what each line received.

  - name: corporate_moves
    description: One row a method and imputed schedule that changes, with what each line receives.
    columns:
      - name: change_prorate_status
        data_tests:
          - accepted_values:
              arguments: {values: [prorated, unchanged]}

  - name: corporate_uncorrected
    description: One row a method and return, with its original and final lines.

  - name: corporate_corrected
    description: One row a method and return, after the consistency edits, with a flag for each.

  - name: corporate_completed_1982
    description: One row a return, completed by the 1982 method.

  - name: corporate_completed_1985
    description: One row a return, completed by the 1985 method.

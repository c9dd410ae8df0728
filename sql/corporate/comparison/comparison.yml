version: 2

models:
  - name: corporate_table_1
    description: One row a side of the financial split, with the statistics of the 1982 deck.

  - name: corporate_combined_ratio
    description: One row a Group B item, with its change filled by the ratio of sums.

  - name: corporate_changes
    description: One row a current return and non-zero item, with its change under each estimator.

  - name: corporate_estimates
    description: One row an item and reporting cell, with each estimator's final total.

  - name: corporate_table_a
    description: One row an item and estimator, with the national final total.

  - name: corporate_variances
    description: One row an item and stratum, with c1, c2 and the variances of the mean.

  - name: corporate_covariances
    description: One row an item, reporting cell and estimator, with the terms of equation 6.

  - name: corporate_line_totals
    description: One row a line and reporting cell, with both methods' corrected totals.

  - name: corporate_table_2
    description: One row a line, minor industry and range of sizes, with relative biases.

  - name: corporate_edit_counts
    description: One row a method and edit, with the number of returns on which it fired.

version: 2

models:
  - name: synthetic_corporate_returns
    description: One row a synthetic corporation, as it reported.

  - name: synthetic_corporate_edits
    description: One row a move that an editor would make, for every synthetic schedule.

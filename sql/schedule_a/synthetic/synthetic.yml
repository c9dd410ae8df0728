version: 2

models:
  - name: synthetic_pit_truth
    description: One row a synthetic return, before any schedule goes missing.

  - name: synthetic_pit_sample
    description: One row a synthetic return, with missing schedules and a few keying slips.

  - name: synthetic_pit_accuracy
    description: One row a line, with the imputed forms' weighted total and count beside the truth.

name: starter
config-version: 2

vars:
  seed: 1

  # Upper edges of the AGI classes, for the cells and for Tables 2 and 3.
  agi_edges: [100000, 150000, 300000, 500000, 2000000]
  # Steps 6 and 8: `form` keeps the form's arithmetic true; `published` follows the paper.
  schedule_a_formulas: form
  # The lines that add up to the deductions before the limit, and the rest.
  schedule_a_deductions: [line_4, line_5, line_6, line_7, line_9a, line_9b, line_10, line_11,
    line_16, line_17, line_18, line_24, line_25]
  schedule_a_details: [line_1, line_13, line_14, line_15, line_19, line_20, line_21, line_26]

models:
  +materialized: table

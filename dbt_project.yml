name: duckdeck
version: "0.1.0"
config-version: 2
profile: duckdeck

model-paths: [sql]
test-paths: [tests/sql]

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

  # Earlier years' returns serve only as donors: from the `current` year, `prior` ones or `both`.
  corporate_tax_year: 1985
  corporate_donor_years: current
  # Each total and its lines. The first line takes back what an edit's correction removes.
  corporate_totals:
    total_income: [other_income, business_receipts, rents, interest, dividends]
    total_deductions: [other_deductions, other_costs, salaries, taxes_paid, purchases, cost_of_labor]
    total_assets: [other_assets, other_current_assets, cash, receivables, investments]
    total_liabilities: [other_liabilities, other_current_liabilities, accounts_payable, debt]
  # The 1982 adjustment cells, from finest to coarsest, within the financial split.
  corporate_levels_1982:
    - [is_financial, pattern, industry_1982, size_group]
    - [is_financial, pattern, industry_1982, broad_size_group]
    - [is_financial, pattern, industry_1982]
    - [is_financial, pattern, sector]
    - [is_financial, pattern]
    - [is_financial]
  # For 1985: classes of an item's share of its total, and the donors that a size's cell needs.
  corporate_share_edges: [0.01, 0.03, 0.08, 0.2]
  corporate_min_donors_1985: 10

  portion_replicates: 100
  # The level of staying, and whether each replicate selects its own terms.
  portion_stay: 0.05
  portion_reselect: false
  # y1 keeps this many of the timely filers' ratios fractional, as y0 does.
  portion_fractions: 385
  portion_sources: [wages, dividends, pensions, unemployment, alimony, business, farm, partnership,
    s_corporation, rents, royalties, estates, capital_gains, other_gains, other_income]

models:
  duckdeck:
    +materialized: table
    schedule_a:
      +tags: schedule_a
    corporate:
      +tags: corporate
    income_portions:
      +tags: income_portions

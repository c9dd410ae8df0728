name: starter
config-version: 2

vars:
  seed: 1

  # Earlier years' returns serve only as donors: from the `current` year, `prior` ones or `both`.
  corporate_tax_year: 1985
  corporate_donor_years: current
  # Each total and its lines. The first line takes back what an edit's correction removes.
  corporate_totals:
    total_income: [other_income, business_receipts, rents, interest, dividends]
    total_deductions: [other_deductions, other_costs, salaries, taxes_paid, purchases,
      cost_of_labor]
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

models:
  +materialized: table

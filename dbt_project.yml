name: duckdeck
version: "0.1.0"
config-version: 2
profile: duckdeck

model-paths: [sql]
test-paths: [tests/sql]

# Puts a build by dbt on record for `duckdeck report`, also in a project that installs this one.
# dbt gives a hook the config of the models, which are disabled there.
on-run-end: "{{ config(enabled=true) }}{{ duckdeck._write_record(results) }}"

# Each pipeline's vars are also in pyengine/_cli/example_settings/, for `duckdeck init --example`.
# A test holds the two alike.
vars:
  seed: 1

  # schedule_a
  # Upper edges of the AGI classes, for the cells and for Tables 2 and 3.
  agi_edges: [100000, 150000, 300000, 500000, 2000000]
  # Steps 6 and 8: `form` keeps the form's arithmetic true; `published` follows the paper.
  schedule_a_formulas: form
  # The lines that add up to the deductions before the limit, and the rest.
  schedule_a_deductions: [line_4, line_5, line_6, line_7, line_9a, line_9b, line_10, line_11,
    line_16, line_17, line_18, line_24, line_25]
  schedule_a_details: [line_1, line_13, line_14, line_15, line_19, line_20, line_21, line_26]

  # corporate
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

  # income_portions
  portion_replicates: 100
  # The level of staying, and whether each replicate selects its own terms.
  portion_stay: 0.05
  portion_reselect: false
  # y1 keeps this many of the timely filers' ratios fractional, as y0 does.
  portion_fractions: 385
  portion_sources: [wages, dividends, pensions, unemployment, alimony, business, farm, partnership,
    s_corporation, rents, royalties, estates, capital_gains, other_gains, other_income]

  # state_weights
  # The paper's four cliques, or `searched` for those that state_graph_steps finds.
  state_cliques:
    - [has_schedule_b, state_tax_band, family_type, has_schedule_a, age_band, agi_band]
    - [exemption_band, has_schedule_b, family_type, state_tax_band, age_band]
    - [family_type, has_schedule_a, has_schedule_b, age_band, mortgage_band, agi_band]
    - [age_band, has_schedule_a, real_estate_band, has_schedule_b, mortgage_band, agi_band]
  # The paper takes 100,000, as weighted_sample does by default. The synthetic sample is smaller.
  state_resample_size: 4000
  state_penalty: aic
  # 0 is the paper's method. The synthetic population is small, so its cells are smoothed.
  state_prior_strength: 5
  state_calibrate: true
  # Name -> SQL over a sampled record: what is calibrated to, and what Figure 10 scores.
  state_targets:
    returns_to_20k: agi <= 20000
    returns_to_50k: agi > 20000 and agi <= 50000
    returns_to_100k: agi > 50000 and agi <= 100000
    returns_to_200k: agi > 100000 and agi <= 200000
    returns_over_200k: agi > 200000
    agi_over_200k: case when agi > 200000 then agi else 0 end
    exemptions: exemptions
    state_local_tax: state_local_tax
    real_estate_tax: real_estate_tax
    mortgage_interest: mortgage_interest
  # Measures that are sums of targets, and are marked as targeted too.
  state_implied_targets: [returns]
  state_measures:
    returns: "1"
    eitc_returns: eitc > 0
    eitc: eitc
    mortgage_interest: mortgage_interest
    child_credit_returns: child_credit > 0
    child_credit: child_credit
    additional_child_credit_returns: additional_child_credit > 0
    additional_child_credit: additional_child_credit
    real_estate_returns: real_estate_tax > 0
    real_estate_tax: real_estate_tax
    amt: amt
    income_tax: income_tax

# A project that installs this one as a package has a profile of its own, and gets only the macros.
seeds:
  duckdeck:
    +enabled: &is_own_project "{{ (target.profile_name == 'duckdeck') | as_bool }}"

data_tests:
  duckdeck:
    +enabled: *is_own_project

models:
  duckdeck:
    +enabled: *is_own_project
    +materialized: table
    schedule_a:
      +tags: schedule_a
    corporate:
      +tags: corporate
    income_portions:
      +tags: income_portions
    state_weights:
      +tags: state_weights

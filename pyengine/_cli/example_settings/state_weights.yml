name: starter
config-version: 2

vars:
  seed: 1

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

models:
  +materialized: table

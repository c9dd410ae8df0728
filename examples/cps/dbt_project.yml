name: cps
config-version: 2

seed-paths: [seeds, ../../seeds/state_weights]

vars:
  seed: 1
  deductions: [medical_deduction, tax_deduction, interest_deduction, gift_deduction, misc_deduction]
  details: [medical_expenses, state_local_tax, real_estate_tax, interest_paid, cash_gifts,
    noncash_gifts, misc_expenses]

  study_samples: 3
  study_calibrations: calibrated extended national
  study_cliques:
    - [has_schedule_b, state_tax_band, family_type, has_schedule_a, age_band, agi_band]
    - [exemption_band, has_schedule_b, family_type, state_tax_band, age_band]
    - [family_type, has_schedule_a, has_schedule_b, age_band, mortgage_band, agi_band]
    - [age_band, has_schedule_a, real_estate_band, has_schedule_b, mortgage_band, agi_band]
  # The ten of the paper's Figure 10, and two more.
  study_measures:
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
  cps:
    study:
      +tags: study

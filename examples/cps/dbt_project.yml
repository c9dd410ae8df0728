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
  # Name -> SQL for what is calibrated to. study_population defines the classes.
  study_basic_targets:
    returns_1: agi_class = 1
    returns_2: agi_class = 2
    agi_2: agi * cast(agi_class = 2 as integer)
    returns_3: agi_class = 3
    agi_3: agi * cast(agi_class = 3 as integer)
    returns_4: agi_class = 4
    agi_4: agi * cast(agi_class = 4 as integer)
    returns_5: agi_class = 5
    agi_5: agi * cast(agi_class = 5 as integer)
    returns_6: agi_class = 6
    agi_6: agi * cast(agi_class = 6 as integer)
    returns_7: agi_class = 7
    agi_7: agi * cast(agi_class = 7 as integer)
    returns_8: agi_class = 8
    agi_8: agi * cast(agi_class = 8 as integer)
    exemptions: exemptions
    wages: wages
    state_local_tax: state_local_tax
    real_estate_tax: real_estate_tax
    mortgage_interest: mortgage_interest
  # What `extended` and `national` add. No credit is a target, nor is the amount of AMT.
  study_extended_targets:
    children_1: children * cast(earnings_class = 1 as integer)
    children_2: children * cast(earnings_class = 2 as integer)
    earners_2: earnings_class = 2
    parents_2: children > 0 and earnings_class = 2
    children_3: children * cast(earnings_class = 3 as integer)
    earners_3: earnings_class = 3
    parents_3: children > 0 and earnings_class = 3
    children_4: children * cast(earnings_class = 4 as integer)
    earners_4: earnings_class = 4
    parents_4: children > 0 and earnings_class = 4
    children_5: children * cast(earnings_class = 5 as integer)
    earners_5: earnings_class = 5
    parents_5: children > 0 and earnings_class = 5
    children_6: children * cast(earnings_class = 6 as integer)
    earners_6: earnings_class = 6
    parents_6: children > 0 and earnings_class = 6
    children_7: children * cast(earnings_class = 7 as integer)
    earners_7: earnings_class = 7
    working_families_1:
      is_worker and earnings > 0 and earnings <= 15000 and agi <= 20000 and has_dependants
    lone_workers:
      is_worker and earnings > 0 and earnings <= 15000 and agi <= 20000 and not has_dependants
    working_families_2:
      is_worker and earnings > 15000 and earnings <= 30000 and agi <= 35000 and has_dependants
    working_families_3:
      is_worker and earnings > 30000 and earnings <= 50000 and agi <= 55000 and has_dependants
    joint_returns: filing_status = 2
    head_of_household_returns: filing_status = 4
    real_estate_returns: real_estate_tax > 0
    returns_over_300k: agi > 300000
    amt_returns: amt > 0
    taxes_paid_7: (state_local_tax + real_estate_tax) * cast(agi_class = 7 as integer)
    taxes_paid_8: (state_local_tax + real_estate_tax) * cast(agi_class = 8 as integer)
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

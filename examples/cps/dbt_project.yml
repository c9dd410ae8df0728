name: cps
config-version: 2

vars:
  seed: 1
  deductions: [medical_deduction, tax_deduction, interest_deduction, gift_deduction, misc_deduction]
  details: [medical_expenses, state_local_tax, real_estate_tax, interest_paid, cash_gifts,
    noncash_gifts, misc_expenses]

models:
  +materialized: table

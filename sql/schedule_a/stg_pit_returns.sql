-- To use your own sample, change the `from` and rename its columns to these. Nothing else changes.
-- Amounts are whole dollars, a blank line is 0, and a loss is negative.
select
    return_id,
    tax_year,
    weight,
    is_resident,
    series,
    filing_status,
    dependents,
    agi,

    -- Schedule A; itemized_deduction is from Form 1040, and 0 for the standard deduction
    itemized_deduction,
    line_1,
    line_4,
    line_5,
    line_6,
    line_7,
    line_9a,
    line_9b,
    line_10,
    line_11,
    line_13,
    line_14,
    line_15,
    line_16,
    line_17,
    line_18,
    line_19,
    line_20,
    line_21,
    line_24,
    line_25,
    line_26,

    -- Schedule E; schedule_e_net is from Form 1040
    schedule_e_net,
    e_rental_income,
    e_rental_loss,
    e_partnership_income,
    e_partnership_loss,
    e_estates_and_trusts,

    -- Schedule CA; the three totals are from Form 540
    ca_subtractions,
    ca_sub_state_refund,
    ca_sub_unemployment,
    ca_sub_social_security,
    ca_sub_other,
    ca_additions,
    ca_add_bond_interest,
    ca_add_depreciation,
    ca_add_other,
    ca_deductions,
    ca_ded_federal,
    ca_ded_state_tax,
    ca_ded_other
from {{ ref("synthetic_pit_sample") }}

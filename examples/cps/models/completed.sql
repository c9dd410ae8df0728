-- The lines behind each deduction. Gifts can exceed their deduction, which AGI caps.
{%- set details = duckdeck.apply_rules(
    ref('deductions'), ref('matches'), id='return_id', prefix='detail_',
    rules={
        '_scale': 'recipient.total_before_limit / donor.total_before_limit',
        'medical_expenses': 'case when recipient.medical_deduction > 0
            then recipient.medical_deduction + recipient.medical_floor
            else least(donor.medical_expenses * filled._scale, recipient.medical_floor) end',
        'misc_expenses': 'case when recipient.misc_deduction > 0
            then recipient.misc_deduction + recipient.misc_floor
            else least(donor.misc_expenses * filled._scale, recipient.misc_floor) end',
        'interest_paid': 'recipient.interest_deduction',
        'state_local_tax': 'donor.state_local_tax',
        'real_estate_tax': 'donor.real_estate_tax',
        '_gifts': 'coalesce(round(1e0 * (donor.cash_gifts + donor.noncash_gifts)
            * recipient.gift_deduction / nullif(donor.gift_deduction, 0)), 0)',
        'cash_gifts': 'coalesce(filled._gifts * donor.cash_gifts
            / nullif(donor.cash_gifts + donor.noncash_gifts, 0), 0)',
        'noncash_gifts': 'filled._gifts - filled.cash_gifts',
    }
) %}

{{ duckdeck.prorate(
    details, id='return_id', parts=['state_local_tax', 'real_estate_tax'], total='tax_deduction',
    where="imputation_status = 'imputed'", keep={}
) }}

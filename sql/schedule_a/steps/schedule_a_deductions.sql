-- Step 3: undo the limit, which took the lesser of 3% of excess AGI and 80% of the unprotected lines.
-- Step 5: take the donor's lines and scale them to that total.
{%- set rules = {
    'line_26': 'recipient.itemized_deduction',
    '_unprotected_share': '1 - (donor.line_4 + donor.line_11 + donor.line_17) / donor.total_before_limit',
    'total_before_limit': 'round(least(
            recipient.itemized_deduction + 0.03 * recipient.excess_agi,
            recipient.itemized_deduction / (1 - 0.8 * filled._unprotected_share)
        ))',
} %}
{%- for line in var('schedule_a_deductions') %}{% do rules.update({line: 'donor.' ~ line}) %}{% endfor %}

{{ duckdeck.prorate(
    duckdeck.apply_rules(ref('schedule_a_itemizers'), ref('schedule_a_matches'), 'return_id', rules),
    id='return_id', parts=var('schedule_a_deductions'), total='total_before_limit',
    where="imputation_status = 'imputed'", keep={}
) }}

-- Undo the limit on deductions, from which only medical expenses are protected in this file,
-- and scale the donor's five deductions to the total.
{%- set rules = {'total_before_limit': 'round(least(
    recipient.itemized_deduction + 0.03 * recipient.excess_agi,
    recipient.itemized_deduction / (1 - 0.8 * (1 - donor.medical_deduction / donor.total_before_limit))
))'} %}
{%- for line in var('deductions') %}{% do rules.update({line: 'donor.' ~ line}) %}{% endfor %}

{{ duckdeck.prorate(
    duckdeck.apply_rules(ref('blanked'), ref('matches'), 'return_id', rules),
    id='return_id', parts=var('deductions'), total='total_before_limit',
    where="imputation_status = 'imputed'", keep={}
) }}

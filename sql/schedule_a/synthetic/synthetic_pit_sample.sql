{#- Each schedule goes missing at the stratum's rate times a factor; the main form keeps its total. -#}
{%- set schedules = [
    ('a', 1.0, var('schedule_a_deductions') + var('schedule_a_details')),
    ('e', 1.1, ['e_rental_income', 'e_rental_loss', 'e_partnership_income', 'e_partnership_loss', 'e_estates_and_trusts']),
    ('ca_sub', 1.3, ['ca_sub_state_refund', 'ca_sub_unemployment', 'ca_sub_social_security', 'ca_sub_other']),
    ('ca_add', 0.7, ['ca_add_bond_interest', 'ca_add_depreciation', 'ca_add_other']),
    ('ca_ded', 3.0, ['ca_ded_federal', 'ca_ded_state_tax', 'ca_ded_other']),
] -%}
{%- set seed = var('synthetic_seed', 1992) -%}

with fates as (
    select
        *,
        {%- for name, factor, _ in schedules %}
        {{ duckdeck.uniform('record_number', 'lost ' ~ name, seed) }} < {{ factor }} * missing_rate as lost_{{ name }},
        {%- endfor %}
        {{ duckdeck.uniform('record_number', 'slip', seed) }} < 0.002 as has_slip
    from {{ ref('synthetic_pit_truth') }}
),

-- a few keying slips, for the math verification to find
keyed as (
    select * replace (case when has_slip then line_13 * 10 else line_13 end as line_13) from fates
)

select
    return_id, tax_year, weight, is_resident, series, filing_status, dependents, agi,
    itemized_deduction, schedule_e_net, ca_subtractions, ca_additions, ca_deductions
    {%- for name, _, lines in schedules %}
    {%- for line in lines %},
    case when lost_{{ name }} then 0 else {{ line }} end as {{ line }}
    {%- endfor %}
    {%- endfor %}
from keyed

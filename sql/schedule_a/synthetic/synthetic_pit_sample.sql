{% set seed = var("synthetic_seed", 1992) %}

with
    truth as (select * from {{ ref("synthetic_pit_truth") }}),

    -- Each schedule goes missing at the stratum's rate times a factor of its own.
    fates as (
        select
            *,
            {{ duckdeck.uniform("record_number", "lost a", seed) }} < 1.0 * missing_rate as lost_a,
            {{ duckdeck.uniform("record_number", "lost e", seed) }} < 1.1 * missing_rate as lost_e,
            {{ duckdeck.uniform("record_number", "lost ca_sub", seed) }}
            < 1.3 * missing_rate as lost_ca_sub,
            {{ duckdeck.uniform("record_number", "lost ca_add", seed) }}
            < 0.7 * missing_rate as lost_ca_add,
            {{ duckdeck.uniform("record_number", "lost ca_ded", seed) }}
            < 3.0 * missing_rate as lost_ca_ded,
            {{ duckdeck.uniform("record_number", "slip", seed) }} < 0.002 as has_slip
        from truth
    ),

    -- A few keying slips, for the math verification to find.
    keyed as (
        select * replace (case when has_slip then line_13 * 10 else line_13 end as line_13)
        from fates
    ),

    -- A lost schedule is all zeros, and the main form keeps its total.
    recorded as (
        select
            return_id,
            tax_year,
            weight,
            is_resident,
            series,
            filing_status,
            dependents,
            agi,
            itemized_deduction,
            schedule_e_net,
            ca_subtractions,
            ca_additions,
            ca_deductions,
            {% for line in var("schedule_a_deductions") + var("schedule_a_details") -%}
                case when lost_a then 0 else {{ line }} end as {{ line }},
            {% endfor %}
            case when lost_e then 0 else e_rental_income end as e_rental_income,
            case when lost_e then 0 else e_rental_loss end as e_rental_loss,
            case when lost_e then 0 else e_partnership_income end as e_partnership_income,
            case when lost_e then 0 else e_partnership_loss end as e_partnership_loss,
            case when lost_e then 0 else e_estates_and_trusts end as e_estates_and_trusts,
            case when lost_ca_sub then 0 else ca_sub_state_refund end as ca_sub_state_refund,
            case when lost_ca_sub then 0 else ca_sub_unemployment end as ca_sub_unemployment,
            case when lost_ca_sub then 0 else ca_sub_social_security end as ca_sub_social_security,
            case when lost_ca_sub then 0 else ca_sub_other end as ca_sub_other,
            case when lost_ca_add then 0 else ca_add_bond_interest end as ca_add_bond_interest,
            case when lost_ca_add then 0 else ca_add_depreciation end as ca_add_depreciation,
            case when lost_ca_add then 0 else ca_add_other end as ca_add_other,
            case when lost_ca_ded then 0 else ca_ded_federal end as ca_ded_federal,
            case when lost_ca_ded then 0 else ca_ded_state_tax end as ca_ded_state_tax,
            case when lost_ca_ded then 0 else ca_ded_other end as ca_ded_other
        from keyed
    )

select *
from recorded

{# An amount is non-zero with a chance that rises from `low` to `high` with the stratum.
   Its median is `share` of the filer's means, and `spread` sets its log-logistic skew. #}
{% set amounts = [
    ("line_1", 0.25, 0.05, 0.090, 0.50),
    ("line_5", 0.97, 0.99, 0.080, 0.25),
    ("line_6", 0.85, 0.95, 0.028, 0.35),
    ("line_7", 0.85, 0.80, 0.007, 0.40),
    ("line_9a", 0.80, 0.75, 0.130, 0.35),
    ("line_9b", 0.09, 0.07, 0.040, 0.50),
    ("line_10", 0.18, 0.20, 0.012, 0.50),
    ("line_11", 0.03, 0.55, 0.020, 0.65),
    ("line_13", 0.88, 0.97, 0.016, 0.55),
    ("line_14", 0.48, 0.55, 0.005, 0.55),
    ("line_15", 0.01, 0.04, 0.030, 0.60),
    ("line_17", 0.005, 0.003, 0.090, 0.55),
    ("line_18", 0.015, 0.006, 0.045, 0.40),
    ("line_19", 0.28, 0.10, 0.035, 0.50),
    ("line_20", 0.45, 0.70, 0.008, 0.65),
    ("line_25", 0.03, 0.05, 0.015, 0.60),
    ("e_rental_income", 0.02, 0.35, 0.060, 0.60),
    ("e_rental_loss", 0.04, 0.30, -0.060, 0.50),
    ("e_partnership_income", 0.01, 0.60, 0.120, 0.70),
    ("e_partnership_loss", 0.01, 0.45, -0.050, 0.70),
    ("e_estates_and_trusts", 0.003, 0.12, 0.040, 0.70),
    ("ca_sub_state_refund", 0.10, 0.45, 0.010, 0.50),
    ("ca_sub_unemployment", 0.10, 0.005, 0.040, 0.40),
    ("ca_sub_social_security", 0.04, 0.15, 0.050, 0.30),
    ("ca_sub_other", 0.05, 0.55, 0.015, 0.70),
    ("ca_add_bond_interest", 0.01, 0.35, 0.008, 0.65),
    ("ca_add_depreciation", 0.02, 0.25, 0.010, 0.65),
    ("ca_add_other", 0.02, 0.20, 0.015, 0.70),
    ("ca_ded_other", 0.05, 0.30, 0.005, 0.60),
] %}
{% set seed = var("synthetic_seed", 1992) %}

with
    strata as (
        select *, sum(sample_size) over (order by stratum) - sample_size as filers_before
        from {{ ref("synthetic_pit_strata") }}
    ),

    numbered as (
        select *, cast(filers_before as bigint) + unnest(range(1, sample_size + 1)) as n from strata
    ),

    draws as (
        select
            *,
            {% for name in ["agi", "loss", "status", "dependents", "resident", "itemizes"] -%}
                {{ duckdeck.uniform("n", name, seed) }} as u_{{ name }},
            {% endfor %}
            {% for name, _, _, _, _ in amounts -%}
                {{ duckdeck.uniform("n", "has " ~ name, seed) }} as has_{{ name }},
                {{ duckdeck.uniform("n", name, seed) }} as u_{{ name }},
            {% endfor %}
        from numbered
    ),

    -- Incomes follow a Pareto law within each stratum.
    incomes as (
        select
            *,
            (stratum - 1) / 7 as height,
            1 / (1e0 / agi_from - u_agi * (1e0 / agi_from - 1e0 / agi_to)) as income
        from draws
    ),

    filers as (
        select
            n,
            stratum,
            missing_rate,
            height,
            u_itemizes,
            population * 1e0 / sample_size as weight,
            u_resident < 0.844 as is_resident,
            case
                when u_status < 0.25 + 0.6 * sqrt(height)
                then 'joint'
                when u_status > 0.98
                then 'separate'
                when u_status > 0.87 + 0.09 * height
                then 'head_of_household'
                else 'single'
            end as filing_status,
            cast(floor(- ln(u_dependents) * 1.1) as integer) as dependents,
            cast(
                ceil(
                    case when stratum = 1 and u_loss < 0.04 then - income else income end
                ) as bigint
            ) as agi,
            {% for name, low, high, share, spread in amounts -%}
                case
                    when has_{{ name }} < {{ low }} + ({{ high }} - {{ low }}) * height
                    then
                        cast(
                            round(
                                {{ share }}
                                * 50000
                                * pow((income + 10000) / 60000, 0.85)
                                * pow(u_{{ name }} / (1 - u_{{ name }}), {{ spread }})
                            ) as bigint
                        )
                    else 0
                end as {{ name }},
            {% endfor %}
        from incomes
    ),

    subtotals as (
        select
            *,
            greatest(line_1 - cast(round(0.075 * greatest(agi, 0)) as bigint), 0) as line_4,
            line_13 + line_14 + line_15 as line_16,
            line_19 + line_20 as line_21,
            greatest(
                line_19 + line_20 - cast(round(0.02 * greatest(agi, 0)) as bigint), 0
            ) as line_24
        from filers
    ),

    totals as (
        select
            subtotals.*,
            threshold,
            ({% for line in var("schedule_a_deductions") -%}+ {{ line }} {% endfor %}) as total
        from subtotals
        inner join
            {{ ref("deduction_limits") }} as limits
            on limits.tax_year = 1992
            and limits.filing_status = subtotals.filing_status
    ),

    limited as (
        select
            *,
            total - cast(
                round(
                    least(
                        0.03 * greatest(agi - threshold, 0),
                        0.8 * (total - line_4 - line_11 - line_17)
                    )
                ) as bigint
            ) as line_26,
            total > case when filing_status = 'joint' then 6000 else 3600 end
            and u_itemizes < 0.15 + 1.7 * height as itemizes
        from totals
    ),

    returns as (
        select
            'synthetic-' || lpad(cast(n as varchar), 5, '0') as return_id,
            n as record_number,
            stratum,
            missing_rate,
            weight,
            is_resident,
            filing_status,
            dependents,
            agi,
            1992 as tax_year,
            case
                when stratum >= 7
                then 'high_income'
                when e_partnership_income + e_rental_income > 0
                then 'business'
                else 'other'
            end as series,
            case when itemizes then line_26 else 0 end as itemized_deduction,
            {% for line in var("schedule_a_deductions") + var("schedule_a_details") -%}
                case when itemizes then {{ line }} else 0 end as {{ line }},
            {% endfor %}
            e_rental_income,
            e_rental_loss,
            e_partnership_income,
            e_partnership_loss,
            e_estates_and_trusts,
            e_rental_income
            + e_rental_loss
            + e_partnership_income
            + e_partnership_loss
            + e_estates_and_trusts as schedule_e_net,
            ca_sub_state_refund,
            ca_sub_unemployment,
            ca_sub_social_security,
            ca_sub_other,
            ca_sub_state_refund
            + ca_sub_unemployment
            + ca_sub_social_security
            + ca_sub_other as ca_subtractions,
            ca_add_bond_interest,
            ca_add_depreciation,
            ca_add_other,
            ca_add_bond_interest + ca_add_depreciation + ca_add_other as ca_additions,
            case when itemizes then total else 0 end as ca_ded_federal,
            case when itemizes then - line_5 else 0 end as ca_ded_state_tax,
            case when itemizes then ca_ded_other else 0 end as ca_ded_other,
            case when itemizes then total - line_5 + ca_ded_other else 0 end as ca_deductions
        from limited
    )

select *
from returns

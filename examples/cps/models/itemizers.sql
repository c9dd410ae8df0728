with
    units as (select * from {{ ref("tax_units") }}),

    limits as (select * from {{ ref("deduction_limits") }}),

    -- Yamashita, step 1: leave out those who took the standard deduction.
    itemizers as (
        select
            *, ({% for line in var("deductions") -%}+ {{ line }} {% endfor %}) as total_before_limit
        from units
        where itemizes
    ),

    forms as (
        select
            return_id,
            weight,
            filing_status,
            agi,
            total_before_limit,
            {% for line in var("deductions") + var("details") -%} {{ line }}, {% endfor %}
            total_before_limit - lost_to_limit as itemized_deduction,
            {{ duckdeck.band("agi", [50000, 100000, 200000, 500000]) }} as agi_class,
            {{ duckdeck.band("exemptions", [1, 2]) }} as family_size,
            case
                when agi > threshold then agi - threshold when agi <= threshold then 0
            end as excess_agi,
            round(case when age >= 65 then 0.075 else 0.1 end * greatest(agi, 0)) as medical_floor,
            round(0.02 * greatest(agi, 0)) as misc_floor
        from itemizers
        left join limits using (filing_status)
    )

select *
from forms

{% set deductions = var("schedule_a_deductions") %}
{% set lines = deductions + var("schedule_a_details") %}

with
    returns as (select * from {{ ref("pit_returns") }}),

    limits as (select * from {{ ref("deduction_limits") }}),

    -- Step 1: leave out those who took the standard deduction.
    itemizers as (select * from returns where itemized_deduction > 0),

    forms as (
        select
            return_id,
            weight,
            is_resident,
            series,
            agi_class,
            dependents_class,
            agi,
            itemized_deduction,
            {% for line in lines -%} {{ line }}, {% endfor %}
            -- For step 3: a filed form's TOTAL, and the AGI above the limit's threshold.
            ({% for line in deductions -%}+ {{ line }} {% endfor %}) as total_before_limit,
            case
                when agi > threshold then agi - threshold when agi <= threshold then 0
            end as excess_agi,
            -- For steps 6 and 8: the expenses that the form does not allow.
            round(0.075 * greatest(agi, 0)) as medical_floor,
            round(0.02 * greatest(agi, 0)) as expenses_floor,
            -- Step 2: the schedule is missing if all of its lines are zero.
            ({% for line in lines -%}+ abs({{ line }}) {% endfor %}) = 0 as is_missing
        from itemizers
        left join limits using (tax_year, filing_status)
    )

select *
from forms

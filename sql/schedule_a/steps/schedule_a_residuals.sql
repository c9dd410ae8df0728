with
    forms as (select * from {{ ref("schedule_a_completed") }}),

    totals as (
        select
            *,
            ({% for line in var("schedule_a_deductions") -%}+ {{ line }} {% endfor %}) as deductions
        from forms
    ),

    -- The limit that step 3 undoes. Lines 4, 11 and 17 are protected from it.
    limited as (
        select
            *,
            round(least(0.03 * excess_agi, 0.8 * (deductions - line_4 - line_11 - line_17))) as lost
        from totals
    ),

    -- The paper's math verification: for each line that can be checked, computed minus recorded.
    residuals as (
        select
            return_id,
            imputation_status,
            greatest(line_1 - medical_floor, 0) - line_4 as line_4,
            line_13 + line_14 + line_15 - line_16 as line_16,
            line_19 + line_20 - line_21 as line_21,
            greatest(line_21 - expenses_floor, 0) - line_24 as line_24,
            deductions - lost - line_26 as line_26,
            line_26 - itemized_deduction as form_1040
        from limited
    )

select *
from residuals

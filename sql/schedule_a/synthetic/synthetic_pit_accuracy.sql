{% set lines = var("schedule_a_deductions") + var("schedule_a_details") %}

with
    true_forms as (select * from {{ ref("synthetic_pit_truth") }}),

    imputed as (select * from {{ ref("schedule_a_amounts") }} where is_missing),

    truth as (
        select return_id, line, amount
        from
            true_forms
            unpivot (amount for line in ({% for line in lines -%}{{ line }}, {% endfor %}))
    ),

    compared as (
        select
            line_order,
            label,
            round({{ duckdeck.exact_sum("weight * truth.amount") }}) as true_amount,
            round({{ duckdeck.exact_sum("weight * imputed.amount") }}) as imputed_amount,
            count(*) filter (where truth.amount != 0) as true_forms,
            count(*) filter (where imputed.amount != 0) as imputed_forms
        from imputed
        inner join
            truth
            on truth.return_id = cast(imputed.return_id as varchar)
            and truth.line = imputed.line
        group by line_order, label
    )

select *
from compared
order by line_order

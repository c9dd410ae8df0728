{{ config(materialized="view") }}
{% set lines = var("schedule_a_deductions") + var("schedule_a_details") %}

with
    forms as (select * from {{ ref("schedule_a_completed") }}),

    labels as (select * from {{ ref("schedule_a_labels") }}),

    amounts as (
        select return_id, weight, is_resident, agi_class, is_missing, line, amount
        from forms unpivot (amount for line in ({% for line in lines -%}{{ line }}, {% endfor %}))
    ),

    -- The fields of Tables 2 and 3.
    labelled as (
        select amounts.*, line_order, label
        from amounts
        left join labels on labels.line = amounts.line
    )

select *
from labelled

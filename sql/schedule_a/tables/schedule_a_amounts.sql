{{ config(materialized='view') }}
{%- set lines = var('schedule_a_deductions') + var('schedule_a_details') %}

with amounts as (
    select return_id, weight, is_resident, agi_class, is_missing, line, amount
    from {{ ref('schedule_a_completed') }} unpivot (amount for line in ({{ lines | join(', ') }}))
)

select amounts.*, line_order, label
from amounts
left join {{ ref('schedule_a_labels') }} as labels on labels.line = amounts.line

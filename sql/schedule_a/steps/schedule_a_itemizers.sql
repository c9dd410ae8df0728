-- Steps 1 and 2: keep the itemizers, and find those whose schedule is all zeros.
{%- set lines = var('schedule_a_deductions') + var('schedule_a_details') %}

with returns as (
    select * from {{ ref('pit_returns') }}
),

limits as (
    select * from {{ ref('deduction_limits') }}
)

select
    return_id, weight, is_resident, series, agi_class, dependents_class, agi, itemized_deduction,
    {{ lines | join(', ') }},
    {{ var('schedule_a_deductions') | join(' + ') }} as total_before_limit,
    case when agi > threshold then agi - threshold when agi <= threshold then 0 end as excess_agi,
    round(0.075 * greatest(agi, 0)) as medical_floor,
    round(0.02 * greatest(agi, 0)) as expenses_floor,
    abs({{ lines | join(') + abs(') }}) = 0 as is_missing
from returns
left join limits on limits.tax_year = returns.tax_year and limits.filing_status = returns.filing_status
where itemized_deduction > 0

{%- set estimators = ['complete', 'double_sample', 'amount_hot_deck', 'ratio_hot_deck', 'combined_ratio', 'two_stage'] -%}

with changes as (
    select item, weight, original, estimator, amount, true_change, needs_imputing
    from (select *, complete as true_change from {{ ref('corporate_changes') }})
    unpivot include nulls (amount for estimator in ({{ estimators | join(', ') }}))
),

totals as (
    select
        item, estimator,
        case when count(amount) = count(*) then {{ duckdeck.exact_sum('weight * (original - amount)') }} end as total,
        case when count(true_change) = count(*) then {{ duckdeck.exact_sum('weight * (original - true_change)') }} end as true_total,
        count(*) filter (where needs_imputing and original * (original - amount) < 0) as removes_too_much
    from changes
    group by item, estimator
)

select
    item, estimator, round(total) as total,
    round(1e5 * (total / nullif(true_total, 0) - 1)) / 1000 as percent_from_complete,
    removes_too_much
from totals
order by item, list_position({{ estimators }}, estimator)

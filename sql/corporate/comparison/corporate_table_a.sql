-- Hinkins and Scheuren, Table A: its five estimators, and Czajka's, on the national totals.
{% set estimators = [
    "complete",
    "double_sample",
    "amount_hot_deck",
    "ratio_hot_deck",
    "combined_ratio",
    "two_stage",
] %}

with
    changes as (select *, complete as true_change from {{ ref("corporate_changes") }}),

    by_estimator as (
        select item, weight, original, estimator, amount, true_change, needs_imputing
        from
            changes unpivot include nulls(
                amount for estimator
                in ({% for estimator in estimators -%}{{ estimator }}, {% endfor %})
            )
    ),

    -- Appendix: Z = X - Y. A total is null unless every return has a change.
    totals as (
        select
            item,
            estimator,
            case
                when count(amount) = count(*)
                then {{ duckdeck.exact_sum("weight * (original - amount)") }}
            end as total,
            case
                when count(true_change) = count(*)
                then {{ duckdeck.exact_sum("weight * (original - true_change)") }}
            end as true_total,
            -- The table's last column: the edit check fails if more is removed than the item held.
            count(*) filter (
                where needs_imputing and original * (original - amount) < 0
            ) as removes_too_much
        from by_estimator
        group by item, estimator
    ),

    table_a as (
        select
            item,
            estimator,
            round(total) as total,
            round(1e5 * (total / nullif(true_total, 0) - 1)) / 1000 as percent_from_complete,
            removes_too_much
        from totals
    )

select *
from table_a
order by item, list_position({{ estimators }}, estimator)

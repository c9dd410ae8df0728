with
    changes as (select * from {{ ref("corporate_changes") }}),

    -- Czajka's equation 4: each imputed item's relative change R, true and by either method.
    ratios as (
        select
            item,
            minor_industry,
            size_class,
            estimator,
            weight,
            original,
            amount / original as ratio
        from
            changes
            unpivot include nulls(amount for estimator in (complete, ratio_hot_deck, two_stage))
        where needs_imputing
    ),

    sums as (
        select
            item,
            minor_industry,
            size_class,
            estimator,
            {{ duckdeck.exact_sum("weight") }} as returns,
            {{ duckdeck.exact_sum("weight * original") }} as original,
            {{ duckdeck.exact_sum("weight * ratio") }} as ratio,
            {{ duckdeck.exact_sum("weight * original * ratio") }} as change
        from ratios
        group by item, minor_industry, size_class, estimator
        having count(ratio) = count(*)
    ),

    -- Equation 6, with weights: final = returns * (mean_original * (1 - mean_ratio) - covariance).
    -- Random pairing leaves the covariance near zero, so a true one becomes bias.
    terms as (
        select
            item,
            minor_industry,
            size_class,
            estimator,
            returns,
            original / returns as mean_original,
            ratio / returns as mean_ratio,
            change / returns - original / returns * ratio / returns as covariance,
            original - change as final
        from sums
    )

select *
from terms

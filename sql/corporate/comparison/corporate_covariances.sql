-- Czajka's equation 6, over a reporting cell's imputed returns, with weights:
--     final = returns * (mean_original * (1 - mean_ratio) - covariance)
-- Random pairing leaves the covariance near zero, so a true one becomes bias.
with ratios as (
    select item, minor_industry, size_class, estimator, weight, original, amount / original as ratio
    from {{ ref('corporate_changes') }} unpivot include nulls (amount for estimator in (complete, ratio_hot_deck, two_stage))
    where needs_imputing
),

sums as (
    select
        item, minor_industry, size_class, estimator,
        {{ duckdeck.exact_sum('weight') }} as returns,
        {{ duckdeck.exact_sum('weight * original') }} as original,
        {{ duckdeck.exact_sum('weight * ratio') }} as ratio,
        {{ duckdeck.exact_sum('weight * original * ratio') }} as change
    from ratios
    group by item, minor_industry, size_class, estimator
    having count(ratio) = count(*)
)

select
    item, minor_industry, size_class, estimator, returns,
    original / returns as mean_original,
    ratio / returns as mean_ratio,
    change / returns - original / returns * ratio / returns as covariance,
    original - change as final
from sums

-- Table A's variances of the mean final amount, within a stratum that has one weight and one rate.
-- Everything is estimated from the edited schedules. A return without the item has Z = 0.
with strata as (
    select is_financial, size_class, count(*) as returns
    from {{ ref('corporate_returns') }}
    where is_current
    group by is_financial, size_class
),

groups as (
    select
        item, is_financial, size_class, item_group,
        count(*) as n,
        count(change) as n_edited,
        avg(original - change) as mean_final,
        avg(1e0 * (original - change) * (original - change) order by return_id) as mean_square_final,
        var_samp(change order by return_id) as change_variance
    from {{ ref('corporate_changes') }}
    group by item, is_financial, size_class, item_group
),

moments as (
    select
        item, is_financial, size_class, returns,
        sum(case when item_group = 'B' then n else 0 end) as group_b,
        sum(case when item_group = 'B' then n_edited else 0 end) as subsample,
        case when min(n_edited) > 0 then
            (sum(n * mean_square_final) - pow(sum(n * mean_final), 2) / returns) / nullif(returns - 1, 0)
        end as s2_final,
        max(change_variance) filter (where item_group = 'B') as s2_change_b
    from groups
    inner join strata using (is_financial, size_class)
    group by item, is_financial, size_class, returns
),

-- with K = 1 + r + f, the deck uses a share f of the donors once more than the rest
factors as (
    select
        *,
        group_b / returns * (k - 1) / returns as c1,
        coalesce((k - floor(k)) * (1 - k + floor(k)) / nullif(k * (k - 1), 0), 0 * k) as c2
    from (select *, case when group_b = 0 then 1 else group_b / nullif(subsample, 0) end as k from moments)
),

added as (
    select *, s2_final / returns as var_complete, case when c1 = 0 then 0 else c1 * s2_change_b end as subsampling
    from factors
)

select
    * exclude (subsampling),
    var_complete + subsampling as var_double_sample,
    var_complete + (1 + c2) * subsampling as var_amount_hot_deck
from added

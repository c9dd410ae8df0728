-- Hinkins and Scheuren, Table A: the variances of the mean final amount, within a stratum that has
-- one weight and one rate. Everything is estimated from the edited schedules.
with
    current_returns as (select * from {{ ref("corporate_returns") }} where is_current),

    changes as (select * from {{ ref("corporate_changes") }}),

    -- Appendix: n', the size of the first sample.
    strata as (
        select is_financial, size_class, count(*) as returns
        from current_returns
        group by is_financial, size_class
    ),

    -- Z = X - Y, in Groups A and B.
    groups as (
        select
            item,
            is_financial,
            size_class,
            item_group,
            count(*) as n,
            count(change) as n_edited,
            avg(original - change) as mean_final,
            avg(
                1e0 * (original - change) * (original - change) order by return_id
            ) as mean_square_final,
            var_samp(change order by return_id) as change_variance
        from changes
        group by item, is_financial, size_class, item_group
    ),

    -- n'_B, n_B, S^2(Z) and S^2_B(Y). A return without the item has Z = 0.
    moments as (
        select
            item,
            is_financial,
            size_class,
            returns,
            sum(case when item_group = 'B' then n else 0 end) as group_b,
            sum(case when item_group = 'B' then n_edited else 0 end) as subsample,
            case
                when min(n_edited) > 0
                then
                    (sum(n * mean_square_final) - pow(sum(n * mean_final), 2) / returns)
                    / nullif(returns - 1, 0)
            end as s2_final,
            max(change_variance) filter (where item_group = 'B') as s2_change_b
        from groups
        inner join strata using (is_financial, size_class)
        group by item, is_financial, size_class, returns
    ),

    -- K = n'_B / n_B.
    rates as (
        select *, case when group_b = 0 then 1 else group_b / nullif(subsample, 0) end as k
        from moments
    ),

    -- c1 = P_B (K - 1) / n'. The paper only bounds c2. The deck uses a share f = K - floor(K) of
    -- the donors once more than the rest, which gives c2 = f (1 - f) / (K (K - 1)).
    factors as (
        select
            *,
            group_b / returns * (k - 1) / returns as c1,
            coalesce((k - floor(k)) * (1 - k + floor(k)) / nullif(k * (k - 1), 0), 0 * k) as c2
        from rates
    ),

    -- Var(z) = S^2(Z) / n', and what subsampling adds to it: c1 S^2_B(Y).
    terms as (
        select
            *,
            s2_final / returns as var_complete,
            case when c1 = 0 then 0 else c1 * s2_change_b end as subsampling
        from factors
    ),

    -- The second and third rows of Table A.
    variances as (
        select
            * exclude (subsampling),
            var_complete + subsampling as var_double_sample,
            var_complete + (1 + c2) * subsampling as var_amount_hot_deck
        from terms
    )

select *
from variances

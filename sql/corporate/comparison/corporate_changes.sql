with items as (
    select
        return_id, item, item_group, weight, is_financial, minor_industry, size_class, original, change,
        needs_imputing
    from {{ ref('corporate_items') }}
    inner join {{ ref('corporate_returns') }} using (return_id)
    where is_current
),

truth as (
    select return_id, item, sum(amount) as true_change
    from {{ ref('stg_corporate_truth') }}
    group by return_id, item
),

imputed as (
    select
        return_id, item,
        max(donor_change) filter (where method = 1982) as donor_change,
        {%- for method in [1982, 1985] %}
        max(coalesce(change, donor_change * 0)) filter (where method = {{ method }}) as change_{{ method }}{{ '' if loop.last else ',' }}
        {%- endfor %}
    from {{ ref('corporate_donors') }}
    left join (select method, return_id, item, change from {{ ref('corporate_moves') }}) using (method, return_id, item)
    group by return_id, item
),

-- the subsample stands for all of Group B: K = n'_B / n_B
expanded as (
    select
        *,
        case when item_group = 'A' then 1 else count(*) over same_rate / nullif(count(change) over same_rate, 0) end as expansion
    from items
    window same_rate as (partition by item, item_group, is_financial)
)

select
    expanded.*,
    cast(true_change as double) as complete,
    expansion * coalesce(change, 0) as double_sample,
    1e0 * coalesce(change, donor_change) as amount_hot_deck,
    1e0 * coalesce(change, change_1982) as ratio_hot_deck,
    coalesce(change, ratio_change) as combined_ratio,
    1e0 * coalesce(change, change_1985) as two_stage
from expanded
left join truth using (return_id, item)
left join imputed using (return_id, item)
left join (select return_id, item, change as ratio_change from {{ ref('corporate_combined_ratio') }}) using (return_id, item)

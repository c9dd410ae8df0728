-- The pattern is the sets of items that fall in Group B.
with patterns as (
    select
        return_id,
        string_agg(distinct item_set, '+' order by item_set) as pattern,
        bool_or(needs_imputing) as needs_imputing,
        bool_and(may_donate) as may_donate
    from {{ ref('corporate_items') }}
    where item_group = 'B'
    group by return_id
)

select patterns.*, is_financial, sector, industry_1982, industry_1985, minor_industry, size_class, size_group, broad_size_group
from patterns
inner join {{ ref('corporate_returns') }} using (return_id)

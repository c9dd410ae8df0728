with
    items as (select * from {{ ref("corporate_items") }}),

    returns as (select * from {{ ref("corporate_returns") }}),

    -- Hinkins and Scheuren, section 3: a return's pattern is its sets of items in Group B.
    patterns as (
        select
            return_id,
            string_agg(distinct item_set, '+' order by item_set) as pattern,
            bool_or(needs_imputing) as needs_imputing,
            bool_and(may_donate) as may_donate
        from items
        where item_group = 'B'
        group by return_id
    ),

    -- Their Figure 1: the adjustment cells cross the pattern with industry and size.
    cells as (
        select
            patterns.*,
            is_financial,
            sector,
            industry_1982,
            industry_1985,
            minor_industry,
            size_class,
            size_group,
            broad_size_group
        from patterns
        inner join returns using (return_id)
    )

select *
from cells

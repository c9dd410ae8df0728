with
    items as (select * from {{ ref("corporate_items") }}),

    returns as (select * from {{ ref("corporate_returns") }}),

    -- Czajka, modification 1: there is no pattern. Each set of items is imputed apart, and its
    -- cells tell which of the set's items are present.
    sets as (
        select
            return_id,
            item_set,
            string_agg(item, '+' order by item) as items_present,
            cast_to_type(sum(original), max(original)) as original,
            sum(abs(original)) / max(abs(total)) as share,
            bool_or(needs_imputing) as needs_imputing,
            bool_and(may_donate) as may_donate,
            case when count(moved) = count(*) then cast(sum(moved) > 0 as integer) end as is_changed
        from items
        where item_group = 'B'
        group by return_id, item_set
        having bool_or(needs_imputing) or bool_and(may_donate)
    ),

    -- Modification 3: 23 industries. Modification 4: the set's share of its total, a new covariate.
    cells as (
        select
            return_id || '/' || item_set as set_id,
            sets.*,
            {{ duckdeck.band("share", var("corporate_share_edges")) }} as share_class,
            is_financial,
            sector,
            industry_1982,
            industry_1985,
            size_group
        from sets
        inner join returns using (return_id)
    )

select *
from cells

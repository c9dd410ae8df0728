{%- set totals = var('corporate_totals') -%}

with amounts as (
    select
        returns.*, item, item_set, share_limit, dollar_limit,
        case item {% for line in totals.values() | sum(start=[]) %} when '{{ line }}' then {{ line }} {%- endfor %} end as original,
        case total_line {% for total in totals %} when '{{ total }}' then {{ total }} {%- endfor %} end as total
    from {{ ref('corporate_returns') }} as returns
    cross join {{ ref('corporate_schedules') }}
),

-- a zero item has no schedule; a loss counts by its size
items as (
    select
        return_id, item, item_set, original, total,
        case
            when total_assets >= assets_limit then 'assets'
            when abs(original) > dollar_limit then 'dollars'
            when abs(original) > abs(total) * coalesce(limits.share_limit, amounts.share_limit) then 'share'
        end as reason
    from amounts
    left join {{ ref('corporate_industry_limits') }} as limits using (industry_1982, item)
    where original != 0
),

-- the items of a set are edited together
paired as (
    select * replace (
        coalesce(reason, case when count(reason) over (partition by return_id, item_set) > 0 then 'pair' end) as reason
    )
    from items
)

select *, case when reason is null then 'B' else 'A' end as item_group from paired

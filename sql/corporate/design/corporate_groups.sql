-- Hinkins and Scheuren, section 2, "Double Sampling": Group A is edited, and Group B subsampled.
{% set totals = var("corporate_totals") %}
{% set lines = totals.values() | sum(start=[]) %}

with
    returns as (select * from {{ ref("corporate_returns") }}),

    schedules as (select * from {{ ref("corporate_schedules") }}),

    industry_limits as (select * from {{ ref("corporate_industry_limits") }}),

    -- Each subsampled item's original amount X, and the total that it is part of.
    amounts as (
        select
            return_id,
            industry_1982,
            total_assets,
            assets_limit,
            schedules.*,
            case
                {% for line in lines -%} when item = '{{ line }}' then {{ line }} {% endfor %}
            end as original,
            case
                {% for total in totals -%}
                    when total_line = '{{ total }}' then {{ total }}
                {% endfor %}
            end as total
        from returns
        cross join schedules
    ),

    -- A zero item has no schedule. An industry's own limit on the share comes first.
    items as (
        select
            amounts.*, coalesce(industry_limits.share_limit, amounts.share_limit) as largest_share
        from amounts
        left join industry_limits using (industry_1982, item)
        where original != 0
    ),

    -- Czajka, step 1: every large return. Step 2: the items that an edit is likely to change.
    -- A loss counts by its size.
    screened as (
        select
            *,
            case
                when total_assets >= assets_limit
                then 'assets'
                when abs(original) > dollar_limit
                then 'dollars'
                when abs(original) > abs(total) * largest_share
                then 'share'
            end as own_reason
        from items
    ),

    -- The items of a set are edited together.
    paired as (
        select
            return_id,
            item,
            item_set,
            original,
            total,
            case
                when own_reason is not null
                then own_reason
                when count(own_reason) over (partition by return_id, item_set) > 0
                then 'pair'
            end as reason
        from screened
    ),

    grouped as (select *, case when reason is null then 'B' else 'A' end as item_group from paired)

select *
from grouped

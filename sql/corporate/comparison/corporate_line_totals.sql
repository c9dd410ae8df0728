-- The totals behind Hinkins and Scheuren's Table 2, for every line that an edit can reach.
{% set lines = var("corporate_totals").values() | sum(start=[]) %}

with
    returns as (select * from {{ ref("corporate_returns") }} where is_current),

    corrected as (select * from {{ ref("corporate_corrected") }}),

    edited_moves as (select * from {{ ref("stg_corporate_edits") }}),

    true_moves as (select * from {{ ref("stg_corporate_truth") }}),

    changes as (select * from {{ ref("corporate_changes") }}),

    -- Each return under either method, and under none, as it was reported.
    weighted as (
        select
            minor_industry,
            size_class,
            method,
            {% for line in lines -%} weight * {{ line }} as {{ line }}, {% endfor %}
        from corrected
        union all
        select
            minor_industry,
            size_class,
            null as method,
            {% for line in lines -%} weight * {{ line }} as {{ line }}, {% endfor %}
        from returns
    ),

    cell_totals as (
        select
            minor_industry,
            size_class,
            method,
            {% for line in lines -%} {{ duckdeck.exact_sum(line) }} as {{ line }}, {% endfor %}
        from weighted
        group by minor_industry, size_class, method
    ),

    line_totals as (
        select
            minor_industry,
            size_class,
            line,
            max(amount) filter (where method is null) as original,
            max(amount) filter (where method = 1982) as method_1982,
            max(amount) filter (where method = 1985) as method_1985
        from
            cell_totals
            unpivot (amount for line in ({% for line in lines -%}{{ line }}, {% endfor %}))
        group by minor_industry, size_class, line
    ),

    moves as (
        select return_id, item, line, amount, false as is_truth
        from edited_moves
        union all
        select return_id, item, line, amount, true as is_truth
        from true_moves
    ),

    -- Exhibit 2: each move counts twice, into its line and out of its item.
    signed_moves as (
        select
            minor_industry,
            size_class,
            case when direction = 1 then line else item end as moved_line,
            case when not is_truth then direction * weight * expansion * amount end as reweighted,
            case when is_truth then direction * weight * amount end as in_truth
        from moves
        inner join changes using (return_id, item)
        cross join (values (1), (-1)) as directions(direction)
        where amount != 0
    ),

    net_moves as (
        select
            minor_industry,
            size_class,
            moved_line,
            {{ duckdeck.exact_sum("reweighted") }} as reweighted,
            {{ duckdeck.exact_sum("in_truth") }} as in_truth
        from signed_moves
        group by minor_industry, size_class, moved_line
    ),

    known as (
        select count(complete) = count(*) as has_truth, count(expansion) = count(*) as has_subsample
        from changes
    ),

    -- The two unbiased rows of Table A, by which the methods are judged.
    benchmarked as (
        select
            line_totals.*,
            case when has_subsample then original + coalesce(reweighted, 0) end as double_sample,
            case when has_truth then original + coalesce(in_truth, 0) end as complete
        from line_totals
        left join
            net_moves
            on net_moves.minor_industry = line_totals.minor_industry
            and net_moves.size_class = line_totals.size_class
            and moved_line = line
        cross join known
    )

select *
from benchmarked

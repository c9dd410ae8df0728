{# A recipient takes the mean lack of the five or more respondents that were imputed nearest to it:
   of its own domain, if that has ten. #}
{% macro _peer_steps(plan) -%}
    {%- set ascending = (
        "over (partition by _item, "
        "_peers order by _level rows between unbounded preceding and current row)"
    ) -%}
    {%- set descending = ascending | replace("by _level", "by _level desc") -%}
    _large_domains as (
        select _item, _domain, _domain as _peers
        from _lacks
        group by _item, _domain
        having count(*) >= 10
    ),

    _exposed as materialized(
        select
            _item,
            _id,
            _domain,
            coalesce(_peers, 0) as _peers,
            _y as _level,
            _fraction,
            _fraction * _values._weight * _values._weight as _exposure
        from
            (
                {%- for item in plan.figures %}
                    select {{ loop.index }} as _item, _id
                    from _compared
                    where
                        _is_imputed and {{ "_is_changed_" ~ loop.index }}
                        {{ "union all" if not loop.last else "" }}
                {%- endfor %}
            )
        inner join _values using (_item, _id)
        inner join (select _id, _fraction from _members) using (_id)
        left join _large_domains using (_item, _domain)
    ),

    _rungs as materialized(
        select
            *,
            case
                when _respondents > 0
                then floor((sum(_respondents) {{ ascending }} - _respondents) / 5)
            end as _class
        from
            (
                select
                    _item,
                    _peers,
                    _level,
                    count(_lack) as _respondents,
                    {{ duckdeck._wide_sum("_lack") }} as _lack
                from
                    (
                        select _item, 0 as _peers, _level, _lack
                        from _lacks
                        union all
                        select _item, _peers, _level, _lack
                        from _lacks
                        inner join _large_domains using (_item, _domain)
                        union all
                        select _item, _peers, _level, null
                        from _exposed
                    )
                group by _item, _peers, _level
            )
    ),

    _nearest_classes as (
        select
            _item,
            _peers,
            _level,
            case
                when _above is null or _level - _below <= _above - _level
                then _class_below
                else _class_above
            end as _class
        from
            (
                select
                    _item,
                    _peers,
                    _level,
                    max(case when _respondents > 0 then _level end) {{ ascending }} as _below,
                    max(_class) {{ ascending }} as _class_below,
                    min(case when _respondents > 0 then _level end) {{ descending }} as _above,
                    min(_class) {{ descending }} as _class_above
                from _rungs
            )
    ),

    _shortfalls as (
        select _item, _domain, {{ duckdeck._wide_sum("_exposure * _mean_lack") }} as _shortfall
        from _exposed
        inner join _nearest_classes using (_item, _peers, _level)
        inner join
            (
                select
                    _item,
                    _peers,
                    _class,
                    {{ duckdeck._wide_sum("_lack") }} / sum(_respondents) as _mean_lack
                from _rungs
                where _respondents > 0
                group by _item, _peers, _class
            ) using (_item, _peers, _class)
        group by _item, _domain
    )
{%- endmacro %}

{# A pool is one cell at one level. Its number, modulo the count of levels, is its level. #}
{# With no cell columns, a constant makes the whole table one cell. #}
{% macro _cell_columns(names) %}
    {% do return(duckdeck._renamed(names, "_cell") or ["'all' as _cell_1"]) %}
{% endmacro %}

{% macro _cell_names(names) %}
    {% do return(duckdeck._numbered("_cell", names | length or 1)) %}
{% endmacro %}

{# The working names of one level's columns. #}
{% macro _level_names(names, level) %}
    {% set columns = [] %}
    {% for name in level %}
        {% do columns.append("_cell_" ~ ((names | map("lower") | list).index(name | lower) + 1)) %}
    {% endfor %}
    {% do return(columns) %}
{% endmacro %}

{% macro _cell_steps(plan) -%}
    {%- set cells = duckdeck._cell_names(plan.cell_columns) | join(", ") -%}
    _cells as (
        select {{ cells }}, sum(_donors) as _donors, sum(_recipients) as _recipients
        from
            (
                select {{ cells }}, count(*) as _donors, 0 as _recipients
                from _donors
                group by {{ cells }}
                union all
                select {{ cells }}, 0, count(*)
                from _recipients
                where _can_match
                group by {{ cells }}
            )
        group by {{ cells }}
    ),

    -- every cell's pool at every level
    _levels as (
        {%- for level in plan.levels %}
            {%- set columns = duckdeck._level_names(plan.cell_columns, level) %}
            select
                {{ cells }},
                _recipients,
                {{ loop.index0 }} as _level,
                {%- if columns %}
                    cast(
                        dense_rank() over (order by {{ columns | join(", ") }}) * {{ loop.length }}
                        + {{ loop.index0 }} as integer
                    ) as _pool,
                    sum(_donors) over (partition by {{ columns | join(", ") }})
                    >= {{ plan.min_donors }} as _has_donors
                {%- else %}
                    {{ loop.index0 }} as _pool,
                    sum(_donors) over () >= {{ plan.min_donors }} as _has_donors
                {%- endif %}
            from _cells
            {%- if not loop.last %}
                union all
            {%- endif %}
        {%- endfor %}
    )
{%- endmacro %}

{% macro _pool_steps(plan) -%}
    {%- set cells = duckdeck._cell_names(plan.cell_columns) | join(", ") -%}
    -- a recipient takes the first level that has enough donors
    _recipient_pools as (
        select {{ cells }}, min_by(_pool, _level) as _pool
        from _levels
        where _has_donors and _recipients > 0
        group by {{ cells }}
    ),

    _donor_pools as (
        select {{ cells }}, _pool from _levels where _pool in (select _pool from _recipient_pools)
    ),

    _pooled_recipients as (
        {{ duckdeck._in_pools(plan, "_recipients", "_recipient_pools") }} where _can_match
    ),

    _pooled_donors as not materialized({{ duckdeck._in_pools(plan, "_donors", "_donor_pools") }})
{%- endmacro %}

{# The `case` ties a pool to its row. Without it DuckDB may join the pools to a later step
   first, which multiplies that step by the number of cells in a collapsed pool. #}
{% macro _in_pools(plan, members, pools) -%}
    select
        {{
            (
                ["_id", "case when _id is not null then _pool end as _pool"]
                + plan.variables
                + (["_weight"] if plan.weight and members == "_donors" else [])
            ) | join(", ")
        }}
    from {{ members }}
    inner join
        {{ pools }} as _pools
        on {{ duckdeck._same(members, "_pools", duckdeck._cell_names(plan.cell_columns), true) }}
{%- endmacro %}

{% macro _clique_steps(plan) -%}
    {%- set count = duckdeck._quote(plan.weight) -%}
    {%- set input, area, weight, variables, order = (
        plan.input,
        plan.area,
        plan.weight,
        plan.variables,
        plan.order,
    ) -%}
    {%- set is_whole = weight and duckdeck._column(input, weight).kind == "integer" -%}
    -- the population is read once
    _cells as materialized(
        select
            {{
                (
                    [duckdeck._quote(area) ~ " as _area"] + duckdeck._renamed(variables, "_cell")
                ) | join(", ")
            }},
            {%- if weight %}
                sum(
                    {{
                        (
                            count
                            if is_whole
                            else duckdeck._as_decimal(
                                count, 12, duckdeck._column(input, weight).type, "try_cast"
                            )
                        )
                    }}
                ) as _count,
                count(*) filter (
                    where
                        ({{ count }} between 0 and 1e18) is not true
                        or {{ duckdeck._quote(area) }} is null
                ) as _faults
            {%- else %} count(*) as _count
            {%- endif %}
        from _input
        group by {{ range(1, variables | length + 2) | join(", ") }}
    ),

    _tables as (
        {%- for part in order %}
            select
                _area,
                {{ duckdeck._literal(tojson(part.clique)) }} as _clique,
                {%- for name in variables %}
                    {{ "" if name | lower in part.clique else "null as " }}_cell_{{ loop.index }},
                {% endfor %}
                sum(_count) as _count
            from _cells
            group by
                {{ (["_area"] + duckdeck._level_names(variables, part.clique)) | join(", ") }}
                {{ "union all" if not loop.last else "" }}
        {%- endfor %}
    )
{%- endmacro %}

{% macro _clique_rows(plan) -%}
    {%- set count = duckdeck._quote(plan.weight) -%}
    {%- set area, weight, variables = plan.area, plan.weight, plan.variables -%}
    select
        _area as {{ duckdeck._quote(area) }},
        _clique as clique,
        {%- for name in duckdeck._quote_all(variables) %}
            _cell_{{ loop.index }} as {{ name }},
        {%- endfor %}
        cast(_count as double) as cell_count,
        1 as format_version
    from _tables
    where
        {{
            duckdeck._no_rows(
                plan.input.macro,
                "_cells",
                "_area is null",
                "row(s) of the population have no area in "
                ~ duckdeck._quote(area)
                ~ ". Leave them out, or call their area 'other'.",
                count="sum(_faults)" if weight else "sum(_count)",
            )
        }}
        {%- if weight %}
            and {{
                duckdeck._no_rows(
                    plan.input.macro,
                    "_cells",
                    "_faults > 0 and _area is not null",
                    "row(s) of the population have a null, negative or infinite weight in "
                    ~ count
                    ~ ". Mend them.",
                    count="sum(_faults)",
                )
            }}
        {%- endif %}
{%- endmacro %}

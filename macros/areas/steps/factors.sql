{# Writes the stored _counts, the _areas and the model's _factors. #}
{% macro _factor_steps(plan) -%}
    {%- set model, input, counts, area = plan.model, plan.input, plan.counts, plan.area -%}
    {%- set cells = duckdeck._numbered("_cell", model.variables | length) -%}
    _counts as materialized(
        select
            {{ duckdeck._quote(area) }} as _area,
            clique as _table,
            format_version as _version,
            {{ duckdeck._as_decimal("cell_count", 12, cast="try_cast") }}
            as _count{{ duckdeck._comparable_cells(model.variables, counts, input) }}
        from _tables
    ),

    _areas as materialized(
        select
            _area,
            cast(sum(_count) as double)
            / nullif(cast(sum(sum(_count)) over () as double), 0) as _size
        from _counts
        where _table = {{ duckdeck._literal(model.factors[0].table) }}
        group by _area
    ),

    -- which variables are in each factor's clique and in its separator
    _factors as (
        select *
        from
            (
                values
                    {%- for part in model.factors %}
                        (
                            {{ loop.index }},
                            {{ part.level }},
                            {{ part.factors }},
                            {{ duckdeck._literal(part.table) }},
                            {{ (tojson(part.clique) == part.table) | lower }}
                            {%- for name in model.variables %}
                                ,
                                {{ (name in part.clique) | lower }},
                                {{ (name in part.separator) | lower }}
                            {% endfor %}
                        )
                        {{- "," if not loop.last else "" }}
                    {%- endfor %}
            ) as _listed(
                _factor,
                _level,
                _factor_count,
                _table,
                _is_whole
                {% for cell in cells %}, _has{{ cell }}, _separates{{ cell }}{% endfor %}
            )
    )
{%- endmacro %}

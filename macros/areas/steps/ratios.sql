{# Writes _ratios: an area's share of each clique's cell, over its share of the separator's. #}
{% macro _area_ratio_steps(plan) -%}
    {%- set model = plan.model -%}
    {%- set strength = plan.prior_strength -%}
    {%- set cells = duckdeck._numbered("_cell", model.variables | length) -%}
    {%- set after = (", " ~ (cells | join(", "))) if cells else "" -%}
    {%- set separator = duckdeck._masked(cells, "_separates") -%}
    {%- set prior = "cast(" ~ strength ~ " as double)" -%}
    _margins as materialized(
        select
            _factor,
            _area
            {% for value in duckdeck._masked(cells, "_has") %}
                , {{ value }} as {{ cells[loop.index0] }}
            {% endfor %},
            sum(_count) as _count
        from _counts
        inner join _factors on _factors._table = _counts._table
        where _count > 0
        group by {{ range(1, cells | length + 3) | join(", ") }}
    ),

    _spread as (
        {%- if strength %}
            select _shown.*, _areas._area, _size, coalesce(_count, 0) as _count
            from (select distinct _factor{{ after }} from _margins) as _shown
            cross join _areas
            left join
                _margins
                on _margins._area = _areas._area
                and {{ duckdeck._same("_margins", "_shown", ["_factor"] + cells, true) }}
            where _size > 0
        {%- else %}
            select _margins.*, _size
            from _margins
            inner join _areas on _areas._area = _margins._area
        {%- endif %}
    ),

    -- smoothing draws a separator's shares toward the areas' sizes, and a cell's toward its
    -- separator's
    _ratios as materialized(
        select
            _factor,
            _area{{ after }},
            cast(
                ln(
                    (cast(_count as double) / _parent + {{ prior }}) / (_in_cell + {{ prior }})
                ) as decimal(18, 15)
            ) as _log_ratio
        from
            (
                select
                    _spread.*,
                    cast(
                        sum(_count) over (partition by _spread._factor{{ after }}) as double
                    ) as _in_cell,
                    (
                        cast(
                            sum(_count) over (
                                partition by
                                    {{ (["_spread._factor", "_area"] + separator) | join(", ") }}
                            ) as double
                        )
                        + {{ prior }} * _size
                    ) / (
                        cast(
                            sum(_count) over (
                                partition by {{ (["_spread._factor"] + separator) | join(", ") }}
                            ) as double
                        )
                        + {{ prior }}
                    ) as _parent
                from _spread
                inner join _factors on _factors._factor = _spread._factor
            )
    )
{%- endmacro %}

{% macro _masked(cells, flag) %}
    {% set values = [] %}
    {% for cell in cells %}
        {% do values.append("case when " ~ flag ~ cell ~ " then " ~ cell ~ " end") %}
    {% endfor %}
    {% do return(values) %}
{% endmacro %}

{# An estimate: each variable doubles the boxes that a search opens. #}
{% macro _few_comparisons(plan) %}
    {% do return(
        duckdeck._within_limit(
            plan.macro,
            duckdeck._comparisons(plan),
            "duckdeck_max_comparisons",
            1000000000000,
            "comparisons are too many. Add cells, or match on fewer variables.",
        )
    ) %}
{% endmacro %}

{% macro _comparisons(plan) -%}
    select
        sum(
            _searches * least(_size * 1e0, pow(2, {{ plan.variables | length }}) * sqrt(_size))
        ) as _work
    from (select _pool, count(*) as _searches from _origins group by _pool) as _searching
    inner join
        (select _pool, count(*) as _size from _points group by _pool) as _searched using (_pool)
{%- endmacro %}

{# From a recipient to a point, or to the nearest corner or side of a box. A null adds nothing. #}
{% macro _distance(plan, to_box=false) %}
    {% set terms = [] %}
    {% for name in plan.match_on %}
        {% set n = loop.index %}
        {% set origin = "_from_" ~ n %}
        {% if duckdeck._is_category(duckdeck._column(plan.input, name)) %}
            {% set differs = (
                origin ~ " not between _low_" ~ n ~ " and _high_" ~ n
                if to_box
                else origin ~ " != _match_" ~ n
            ) %}
            {% set gap = "case when " ~ differs ~ " then 1 else 0 end" %}
        {% elif to_box %}
            {% set gap = (
                "greatest(_low_"
                ~ n
                ~ " - "
                ~ origin
                ~ ", "
                ~ origin
                ~ " - _high_"
                ~ n
                ~ ", 0)"
            ) %}
        {% else %} {% set gap = "coalesce(abs(" ~ origin ~ " - _match_" ~ n ~ "), 0)" %}
        {% endif %}
        {% do terms.append("_unit_" ~ n ~ " * " ~ gap) %}
    {% endfor %}
    {% do return("(\n            " ~ (terms | join("\n            + ")) ~ "\n        )") %}
{% endmacro %}

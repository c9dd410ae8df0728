{# A step `name`: the rows of `source`, which has each group's size _n, with the group's quantiles
   of `value`. They are Hyndman and Fan's type 6, at the place p(n + 1). `centiles` maps the new
   columns to 100p. #}
{% macro _type_6_step(name, source, value, centiles, group) -%}
    {{ name }} as (
        select
            * exclude (_place),
            {%- for column, centile in centiles.items() %}
                {%- set at = (
                    "least(greatest("
                    ~ duckdeck._double(centile)
                    ~ " * (_n + 1) / 100, 1), _n)"
                ) %}
                {%- set low = duckdeck._at_place("floor(" ~ at ~ ")", value, group) %}
                {%- set high = duckdeck._at_place("ceil(" ~ at ~ ")", value, group) %}
                {{ low }}
                + ({{ at }} - floor({{ at }}))
                * ({{ high }} - {{ low }}) as {{ column }}{{ "" if loop.last else "," }}
            {%- endfor %}
        from
            (
                select
                    *, row_number() over (partition by {{ group }} order by {{ value }}) as _place
                from {{ source }}
            )
    )
{%- endmacro %}

{% macro _at_place(place, value, group) %}
    {% do return(
        "max(case when _place = "
        ~ place
        ~ " then "
        ~ value
        ~ " end)\n            over (partition by "
        ~ group
        ~ ")"
    ) %}
{% endmacro %}

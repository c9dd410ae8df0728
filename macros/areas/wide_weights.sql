{# Long area weights as a row a record, with a column an area. #}
{% macro wide_weights(weights=none, id=none, weight=none, area=none, prefix=none) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set macro = "wide_weights" %}
    {% set input = duckdeck._identified(
        duckdeck._read_input(macro, weights, "weights"), id, false
    ) %}
    {% do duckdeck._number_argument(input, "weight", weight) %}
    {% do duckdeck._column_argument(input, "area", area) %}
    {% if not duckdeck._is_readable(input) %}
        {% do return(duckdeck._unbuilt(macro, "weights")) %}
    {% endif %}
    {% set label = "cast(" ~ duckdeck._quote(area) ~ " as varchar)" %}
    {% set areas = (
        run_query(
            "select "
            ~ label
            ~ " from (select distinct "
            ~ duckdeck._quote(area)
            ~ " from ("
            ~ input.select
            ~ "\n)) where "
            ~ label
            ~ " is not null order by "
            ~ duckdeck._quote(area)
        )
        .columns[0]
        .values()
    ) %}
    {% set names = [] %}
    {% for name in areas %}
        {% do names.append((weight ~ "_" if prefix is none else prefix) ~ name) %}
    {% endfor %}
    {% do duckdeck._names_argument(macro, "the output", input.id_columns + names) %}
    {% set plan = dict(
        input=input, weight=weight, area=area, label=label, areas=areas, names=names
    ) %}
    {% do return(duckdeck._finish(plan, "", duckdeck._wide_rows(plan))) %}
{% endmacro %}

{% macro _wide_rows(plan) -%}
    {%- set id = duckdeck._quote_all(plan.input.id_columns) | join(", ") -%}
    select
        {{ id }}
        {%- for name in plan.areas %}
            ,
            coalesce(
                max(
                    case
                        when {{ plan.label }} = {{ duckdeck._literal(name) }}
                        then _input.{{ duckdeck._quote(plan.weight) }}
                    end
                ),
                0
            ) as {{ duckdeck._quote(plan.names[loop.index0]) }}
        {%- endfor %}
    from _input
    where {{ duckdeck._sound_area_weights(plan.input, plan.weight, plan.area) }}
    group by {{ id }}
{%- endmacro %}

{% macro _sound_area_weights(input, weight, area) -%}
    {%- set pair = duckdeck._quote(input.id) ~ " as _id, " ~ duckdeck._quote(area) ~ " as _area" -%}
    {{ duckdeck._sound_weight_column(input, "_input", weight) }}
    and {{
        duckdeck._no_rows(
            input.macro,
            "(select " ~ pair ~ ", count(*) as _rows from _input group by 1, 2)",
            "_rows > 1 or _id is null or _area is null",
            "pair(s) of id and area in the weights are repeated or hold a null. "
            "Give one row a record and area.",
        )
    }}
{%- endmacro %}

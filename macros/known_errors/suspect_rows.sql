{# The records that fail a sum or are far from their reference, under working names: _x_n is a
   value, and _cause_n says why it has been changed. pyengine/_methods/known_errors makes `plan`. #}
{% macro _suspect_rows(relation, id, plan) -%}
    {%- set input = duckdeck._known_errors_input(relation, id) -%}
    {{ duckdeck._opening(input) }},

    _rows as (
        select
            {%- for column in duckdeck._renamed(plan.names, "_x") %} {{ column }}, {% endfor %}
            {%- for column in plan.columns %}
                cast(null as varchar) as _cause_{{ loop.index }},
                {%- if column.cost %}
                    cast(
                        {{ duckdeck._expression(column.cost) }} as double
                    ) as _cost_{{ loop.index }},
                {%- endif %}
                {%- if column.reference %}
                    {%- set size = duckdeck._condition_argument(
                        input.macro, "reference", column.reference
                    ) %}
                    cast({{ duckdeck._expression(size) }} as double) as _reference_{{ loop.index }},
                {%- endif %}
            {%- endfor %}
            {{ duckdeck._quote(input.id) }} as _id
        from _input
    )

    select *
    from _rows
    where
        {{ duckdeck._any_in_other_units(plan) }}
        {%- for check in plan.balances | map(attribute="check") | unique %}
            or not {{ check }}
        {% endfor %}
{%- endmacro %}

{% macro _known_errors_input(relation, id) %}
    {% set input = duckdeck._read_input("correct_known_errors", relation) %}
    {% do return(duckdeck._identified(dict(input, allows_codes=true), id)) %}
{% endmacro %}

{# Each record as the last of the tables that has it gives it. #}
{% macro _latest_rows(versions) -%}
    select * exclude (_version)
    from
        (
            {%- for version in versions %}
                select *, {{ loop.index }} as _version
                from {{ version }} {{ "" if loop.last else "union all" }}
            {%- endfor %}
        )
    qualify row_number() over (partition by _id order by _version desc) = 1
{%- endmacro %}

{# A double in a column's type, or null if it does not fit. #}
{% macro _fitted(column, value) %}
    {% set rounded = (
        value
        if column.places is none
        else "try_cast(" ~ value ~ " as decimal(38, " ~ column.places ~ "))"
    ) %}
    {% do return("try_cast(" ~ rounded ~ " as " ~ column.type ~ ")") %}
{% endmacro %}

{# The same rows, plus a column of categories for each variable in a table of bands. #}
{% macro apply_bands(relation=none, bands=none) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set macro = "apply_bands" %}
    {% set input = duckdeck._read_input(macro, relation) %}
    {% set table = duckdeck._read_input(macro, bands, "bands") %}
    {% if not duckdeck._is_readable(table) %}
        {% do return(duckdeck._unbuilt(macro, "bands")) %}
    {% endif %}
    {% set rows = duckdeck._banded_rows(input, table, duckdeck._listed_bands(input, table)) %}
    {% do return(duckdeck._finish({"input": input}, "", rows)) %}
{% endmacro %}

{% macro _banded_rows(input, table, variables) -%}
    select
        *
        {%- for variable, rows in variables.items() %}
            {#- A FLOAT of 0.1 is a little more as a double, and would pass the edge. #}
            {%- set type = (
                "float"
                if duckdeck._column(input, rows[0].source).type == "FLOAT"
                else "double"
            ) %}
            {%- set value = (
                "cast(_input." ~ duckdeck._quote(rows[0].source) ~ " as " ~ type ~ ")"
            ) %},
            case
                when not isfinite({{ value }})
                then null
                {%- for row in rows %}
                    when
                        {{
                            (
                                value ~ " is not null"
                                if row.above is none
                                else value ~ " > cast(" ~ row.above ~ " as " ~ type ~ ")"
                            )
                        }}
                        {{-
                            (
                                " and " ~ value ~ " <= cast(" ~ row.up_to ~ " as " ~ type ~ ")"
                                if row.up_to is not none
                                else ""
                            )
                        }}
                    then
                        cast(
                            {{ duckdeck._literal(row.category) }}
                            as {{ table.columns.category.type }}
                        )
                {%- endfor %}
                when {{ value }} is not null
                then
                    {{
                        duckdeck._error(
                            input.macro,
                            duckdeck._literal(rows[0].source),
                            "has a value in no band of '"
                            ~ variable
                            ~ "'. Recode it, or add a band.",
                        )
                    }}
            end as {{ duckdeck._quote(variable) }}
        {%- endfor %}
    from _input
    where
        {{
            duckdeck._finite_columns(
                "_input",
                input,
                variables.values() | map("first") | map(attribute="source") | list,
            ) or "true"
        }}
{%- endmacro %}

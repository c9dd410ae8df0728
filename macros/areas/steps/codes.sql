{# Codes that were text may come back from a CSV file as numbers or flags. The text is then read as
   those. #}
{% macro _comparable_cells(variables, own, other) -%}
    {%- for name in variables %}
        {%- set ours, theirs = duckdeck._column(own, name), duckdeck._column(other, name) %}
        {%- set value = duckdeck._quote(ours.name) %}
        {%- if ours.kind == "text" and theirs.kind not in ("text", "unknown") %}
            {%- set type = "double" if duckdeck._is_number(theirs) else theirs.type %}
            {%- set value = (
                "case when "
                ~ value
                ~ " is not null then coalesce(try_cast("
                ~ value
                ~ " as "
                ~ type
                ~ "), error("
                ~ duckdeck._literal(
                    "duckdeck."
                    ~ own.macro
                    ~ ": "
                    ~ value
                    ~ " is text in the "
                    ~ own.argument
                    ~ " and "
                    ~ theirs.type
                    ~ " in the "
                    ~ other.argument
                    ~ ". Give it one type."
                )
                ~ ")) end"
            ) %}
        {%- elif theirs.type == "FLOAT" and duckdeck._is_number(ours) %}
            {%- set value = "cast(" ~ value ~ " as float)" %}
        {%- endif -%},
        {{ value }} as _cell_{{ loop.index }}
    {%- endfor %}
{%- endmacro %}

{% macro _comparable_codes(variables, input, counts) -%}
    {%- for name in variables %}
        {%- for own, step, other in [(input, '_input', counts), (counts, '_tables', input)]
            if duckdeck._column(own, name).kind == 'text' %}
            {%- set theirs = duckdeck._column(other, name) %}
            {%- if theirs.kind == "text" and step == "_input" %}
                and {{ duckdeck._codes_spelt_alike(own, step, other, "_tables", name) }}
            {%- elif theirs.kind in ("integer", "decimal", "float") %}
                and {{ duckdeck._codes_stay_apart(own, step, other, name) }}
            {%- endif %}
        {%- endfor %}
    {%- endfor %}
{%- endmacro %}

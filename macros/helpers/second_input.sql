{# Another table of the same records, such as last year's, to be joined to `input` by its id. #}
{% macro _second_input(input, relation, argument) %}
    {% set read = duckdeck._read_input(input.macro, relation, argument, "_" ~ argument) %}
    {% set other = duckdeck._identified(dict(read, allows_codes=true), input.id_columns, false) %}
    {% do duckdeck._require_alike(input, other, input.id_columns) %}
    {% do return(other) %}
{% endmacro %}

{# A condition that is true, or stops the query. Ids that never meet would pass for no news. #}
{% macro _sound_second_input(input, other, finite) -%}
    {%- set id = duckdeck._quote(input.id) -%}
    {{ duckdeck._sound_input(other.step, other, other.id, finite) }}
    {%- for name in input.id_columns %}
        and {{ duckdeck._typed_alike(input, input.step, other, other.step, name) }}
    {%- endfor %}
    and {{
        duckdeck._no_rows(
            input.macro,
            input.step,
            "(select count(*) from "
            ~ input.step
            ~ " as _ours inner join "
            ~ other.step
            ~ " as _theirs on "
            ~ duckdeck._same("_ours", "_theirs", [id])
            ~ ") = 0",
            "row(s) of the relation, which is all of them, have an id that "
            ~ other.argument
            ~ " lacks. Write the ids alike in both.",
        )
    }}
{%- endmacro %}

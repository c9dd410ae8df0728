{# The same rows, plus the column in which each later macro notes the values that it changes. #}
{% macro track_changes(relation=none) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set input = duckdeck._read_input("track_changes", relation) %}
    {% if "duckdeck_changes" in input.columns %}
        {% do duckdeck._refuse(
            input.macro,
            "the relation is tracked already. Leave this call out, "
            "or drop duckdeck_changes to start afresh.",
        ) %}
    {% endif %}
    {# Unqualified, so that the database objects if a CTE has the column too. #}
    {% set rows = (
        "select _input.*, "
        "duckdeck_changes from _input cross join (select 'v1' as duckdeck_changes)"
    ) %}
    {% do return(duckdeck._finish({"input": input}, "", rows)) %}
{% endmacro %}

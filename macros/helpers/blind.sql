{# SQL that reads a CTE outside itself, or a model that is not built, cannot be put to the database
   for its columns. A macro remembers such SQL when it hands it out, and so knows it when it comes
   back. #}
{% macro _note_blind(sql) %}
    {% do duckdeck._memory().blind.append(sql.split() | join) %} {% do return(sql) %}
{% endmacro %}

{% macro _is_blind(sql) %}
    {% set known = duckdeck._memory().blind %}
    {# The user may have indented it. #}
    {% set text = sql.split() | join if known else "" %}
    {% do return(known | select("in", text) | list | length > 0) %}
{% endmacro %}

{# What `compile` gives in place of a macro that must read the rows of an unbuilt input. #}
{% macro _unbuilt(macro, argument) %}
    {% set message = (
        "duckdeck."
        ~ macro
        ~ ": this was compiled before its "
        ~ argument
        ~ " were built. Build them first."
    ) %}
    {% do return(duckdeck._note_blind("select error(" ~ duckdeck._literal(message) ~ ")")) %}
{% endmacro %}

{# The prefix for the columns `names` that a call adds, which must be new to its input.

   With `may_number` and no prefix given, a call whose names are taken uses step2_, step3_ and so
   on. #}
{% macro _prefix(input, prefix, names, may_number=false) %}
    {% if prefix is not none and prefix is not string %}
        {% do duckdeck._refuse(input.macro, "prefix must be text, such as 'second_'.") %}
    {% endif %}
    {% for step in range(1, input.columns | length + 2) if may_number and prefix is none %}
        {% set candidate = "" if loop.first else "step" ~ step ~ "_" %}
        {% if not duckdeck._taken(input, candidate, names) %} {% do return(candidate) %} {% endif %}
    {% endfor %}
    {% for name in duckdeck._taken(input, prefix or "", names) %}
        {% do duckdeck._refuse(
            input.macro,
            "the relation already has a column '"
            ~ name
            ~ "'. Give a prefix, such as prefix='second_', for this call's audit columns.",
        ) %}
    {% endfor %}
    {% do return(prefix or "") %}
{% endmacro %}

{% macro _taken(input, prefix, names) %}
    {% set taken = [] %}
    {% for name in names if (prefix ~ name) | lower in input.columns %}
        {% do taken.append(prefix ~ name) %}
    {% endfor %}
    {% do return(taken) %}
{% endmacro %}

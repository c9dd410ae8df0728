{# A matching value in a type whose differences are exact and do not overflow. #}
{% macro _position(plan, input, name) %}
    {% set column = duckdeck._column(input, name) %}
    {% set value = duckdeck._known_value(input, column.name) %}
    {% set is_measured = plan.method == "nearest" and plan.variables | length > 1 %}
    {% set position = {
        "integer": "cast(" ~ value ~ " as bigint)",
        "boolean": "cast(" ~ value ~ " as integer)",
        "float": "cast(" ~ value ~ " as double)",
        "date": "(" ~ value ~ " - date '1970-01-01')",
        "timestamp": "epoch_us(" ~ value ~ ")",
        "text": "cast(" ~ value ~ " as varchar)",
    }.get(column.kind, value) %}
    {% do return(
        position ~ " * 1e0"
        if is_measured and not duckdeck._is_category(column)
        else position
    ) %}
{% endmacro %}

{% macro _is_category(column) %}
    {% do return(column.kind in ("text", "boolean", "other")) %}
{% endmacro %}

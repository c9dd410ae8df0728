{# An expression: a sum that does not depend on the order of the rows. #}
{% macro exact_sum(value=none) %}
    {% do duckdeck._text_argument("exact_sum", "value", value, "a SQL expression in quotes") %}
    {% do return(
        "cast(sum("
        ~ duckdeck._as_decimal(duckdeck._expression(value), 12)
        ~ ") as double)"
    ) %}
{% endmacro %}

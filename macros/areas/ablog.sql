{# An expression: a logarithm that is continuous at zero and keeps the sign. #}
{% macro ablog(value=none) %}
    {% do duckdeck._text_argument("ablog", "value", value, "a SQL expression in quotes") %}
    {% set amount = "cast(" ~ duckdeck._expression(value) ~ " as double)" %}
    {% do return("(sign(" ~ amount ~ ") * log10(abs(" ~ amount ~ ") + 1))") %}
{% endmacro %}

{# An expression: a draw between 0 and 1 that hangs only on a whole number, the purpose and the
   seed. #}
{% macro uniform(number=none, purpose=none, seed=none) %}
    {% do duckdeck._text_argument("uniform", "number", number, "a SQL expression in quotes") %}
    {% do duckdeck._text_argument(
        "uniform", "purpose", purpose, "text that tells this draw from your others"
    ) %}
    {# `|` refuses a fraction or text, which a cast would round or misread. #}
    {% set prime = duckdeck._prime() %}
    {% set key = (
        "((cast("
        ~ duckdeck._expression(number)
        ~ " | 0 as bigint) % "
        ~ prime
        ~ " + "
        ~ prime
        ~ ") % "
        ~ prime
        ~ ")"
    ) %}
    {% do return(duckdeck._uniform(key, duckdeck._seed("uniform", seed), purpose)) %}
{% endmacro %}

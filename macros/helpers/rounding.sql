{# Rounding that is the same on every engine. round(x, places) of a double is not: see
   docs/spark.md. #}
{# A double's exact value to 1 to 22 places, a half away from zero.

   The product with 10^places may come to a half only by being rounded up, as 1.115 * 100 does.
   A remainder is exact, and is small but not zero just then. #}
{% macro _round(column, places) %}
    {% set unit = "1e" ~ places %}
    {% set scaled = column ~ " * " ~ unit %}
    {% set excess = (
        "(" ~ column ~ " * " ~ 5**places ~ "e0) % nullif(" ~ column ~ ", 0) / " ~ column
    ) %}
    {% do return(
        "case when abs(("
        ~ scaled
        ~ ") % 1) = 0.5 and "
        ~ excess
        ~ " between 1e-300 and 0.5"
        ~ "\n            then round("
        ~ scaled
        ~ " - sign("
        ~ column
        ~ ") / 2) else round("
        ~ scaled
        ~ ") end / "
        ~ unit
    ) %}
{% endmacro %}

{# A number as a decimal. DuckDB 1 would scale a FLOAT as a FLOAT, and turn 0.5 into
   0.499999997952. #}
{% macro _as_decimal(value, places, type=none, cast="cast") %}
    {% set ending = " as decimal(38, " ~ places ~ "))" %}
    {% set plain, widened = (
        cast ~ "(" ~ value ~ ending,
        cast ~ "(cast(" ~ value ~ " as double)" ~ ending,
    ) %}
    {% do return(
        widened
        if type == "FLOAT"
        else (
            plain
            if type
            else "case typeof("
            ~ value
            ~ ") when 'FLOAT' then "
            ~ widened
            ~ " else "
            ~ plain
            ~ " end"
        )
    ) %}
{% endmacro %}

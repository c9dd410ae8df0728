{# Random draws that depend on the seed, the purpose and the record's id, and on nothing else.

   A draw is a polynomial of degree 4 in the id, modulo the prime 2^31 - 1, with coefficients
   from md5(seed, purpose). So the draws of any five records are independent, no product
   reaches 2^63, and every engine gives the same result. #}
{% macro _prime() %} {% do return(2147483647) %} {% endmacro %}

{# The id as an integer below the prime. The text '17' has the key of the number 17. #}
{% macro _draw_key(id, column) %}
    {% set prime = duckdeck._prime() %}
    {% set text = "cast(" ~ id ~ " as varchar)" %}
    {% set number = "try_cast(" ~ text ~ " as bigint)" %}
    {% set integer = (
        "cast(" ~ id ~ " as bigint)"
        if column.type in ("INTEGER", "BIGINT")
        else "case when cast("
        ~ number
        ~ " as varchar) = "
        ~ text
        ~ " then "
        ~ number
        ~ " else cast('0x' || substr(md5("
        ~ text
        ~ "), 1, 15) as bigint) end"
    ) %}
    {% do return("(" ~ integer ~ " % " ~ prime ~ " + " ~ prime ~ ") % " ~ prime) %}
{% endmacro %}

{# A whole number from 0 to 2^31 - 2. #}
{% macro _draw(key, seed, purpose) %}
    {% set prime = duckdeck._prime() %}
    {% set horner = namespace(sql="") %}
    {% for power in range(5) %}
        {% set coefficient = (
            local_md5(seed ~ "/" ~ purpose ~ "/" ~ power)[:15] | int(base=16) % prime
        ) %}
        {% set horner.sql = (
            coefficient
            if loop.first
            else "(" ~ horner.sql ~ " * " ~ key ~ " + " ~ coefficient ~ ") % " ~ prime
        ) %}
    {% endfor %}
    {% do return("(" ~ horner.sql ~ ")") %}
{% endmacro %}

{# A double strictly between 0 and 1. #}
{% macro _uniform(key, seed, purpose) %}
    {% do return(
        "((" ~ duckdeck._draw(key, seed, purpose) ~ " + 5e-1) / " ~ duckdeck._prime() ~ ")"
    ) %}
{% endmacro %}

{% macro _seed(macro, seed) %}
    {% set value = var("seed", 1) if seed is none else seed %}
    {# env_var gives text. #}
    {% set value = value | int if value is string and value.isdecimal() else value %}
    {% do return(duckdeck._whole_argument(macro, "seed", value, 0)) %}
{% endmacro %}

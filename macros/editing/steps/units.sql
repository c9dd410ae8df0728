{# An amount times 10^places. A double that is rounded to `decimals` is read as that decimal. #}
{% macro _in_units(input, name, decimals, places) %}
    {% set value = duckdeck._known_value(input, name) %}
    {% set kind = duckdeck._column(input, name).kind %}
    {% set type = duckdeck._column(input, name).type %}
    {% if kind == "integer" %}
        {% do return("cast(" ~ value ~ " as hugeint) * " ~ 10**places) %}
    {% endif %}
    {# NaN becomes null here, so that the check on the input is what reports it. #}
    {% set as_rounded = (
        "cast("
        ~ duckdeck._as_decimal(value, decimals, type, "try_cast")
        ~ " * "
        ~ 10**places
        ~ " as hugeint)"
    ) %}
    {% set as_given = (
        "cast("
        ~ duckdeck._as_decimal(value, places, type, "try_cast")
        ~ " * "
        ~ 10**places
        ~ " as hugeint)"
    ) %}
    {% do return(
        as_given
        if kind == "decimal" or places == decimals
        else "case when "
        ~ duckdeck._is_rounded(input, name, decimals)
        ~ "\n            then "
        ~ as_rounded
        ~ "\n            else "
        ~ as_given
        ~ " end"
    ) %}
{% endmacro %}

{# A double may miss its decimal by a few bits, as 0.1 + 0.2 does. #}
{% macro _is_rounded(input, name, decimals) %}
    {% set value = duckdeck._quote(name) %}
    {% set gap = "abs(" ~ value ~ " - round(" ~ value ~ ", " ~ decimals ~ "))" %}
    {% set noise = (
        "case typeof("
        ~ value
        ~ ") when 'DOUBLE' then 1e-10 + 1e-15 * abs("
        ~ value
        ~ ") else 0 end"
    ) %}
    {% do return(
        {"integer": "true", "decimal": gap ~ " = 0"}.get(
            duckdeck._column(input, name).kind, gap ~ " <= " ~ noise
        )
    ) %}
{% endmacro %}

{# Checks on the data. They run inside the query, so they hold under dbt and in views too. #}
{% macro _error(macro, count, message) %}
    {% do return(
        "error('duckdeck."
        ~ macro
        ~ ": ' || ("
        ~ count
        ~ ") || "
        ~ duckdeck._literal(" " ~ message)
        ~ ")"
    ) %}
{% endmacro %}

{# True for NaN and infinity. It binds whatever the value's type. #}
{% macro _is_not_finite(value, kind="unknown") %}
    {% do return(
        "not isfinite(" ~ value ~ ")"
        if kind in ("float", "date", "timestamp")
        else "(typeof("
        ~ value
        ~ ") in ('DOUBLE', 'FLOAT') and not isfinite(try_cast("
        ~ value
        ~ " as double)))"
    ) %}
{% endmacro %}

{% macro _no_rows(macro, step, condition, message, count="count(*)") -%}
    (
        select
            case when count(*) = 0 then true else {{ duckdeck._error(macro, count, message) }} end
        from {{ step }}
        where {{ condition }}
    )
{%- endmacro %}

{# Checks on the data. They run inside the query, so they hold under dbt and in views too. #}

{% macro _error(macro, count, message) %}
    {% do return("error('duckdeck." ~ macro ~ ": ' || (" ~ count ~ ') || ' ~ duckdeck._literal(' ' ~ message) ~ ')') %}
{% endmacro %}

{# True for NaN and infinity. It binds whatever the value's type. #}
{% macro _is_not_finite(value, kind='unknown') %}
    {% do return('not isfinite(' ~ value ~ ')' if kind in ('float', 'date', 'timestamp')
        else '(typeof(' ~ value ~ ") in ('DOUBLE', 'FLOAT') and not isfinite(try_cast(" ~ value ~ ' as double)))') %}
{% endmacro %}

{# A condition that is true, or stops the query: ids are present and unique, numbers finite. #}
{% macro _sound_input(step, input, id, finite=[]) -%}
    {%- set key = duckdeck._quote(id) -%}
    {%- set rows = 'row(s) of the ' ~ input.argument -%}
    {%- set nulls = 'count(*) - count(' ~ key ~ ')' -%}
    {%- set repeats = 'count(*) - count(distinct ' ~ key ~ ')' -%}
(
        select case
            when {{ nulls }} > 0
                then {{ duckdeck._error(input.macro, nulls, rows ~ ' have a null id in ' ~ key ~ '. Give every row an id.') }}
            when {{ repeats }} > 0
                then {{ duckdeck._error(input.macro, repeats, rows ~ ' have a duplicate id in ' ~ key ~ '. Make it unique.') }}
            else true
        end
        from {{ step }}
    )
    {%- for name in finite | unique %}
    {%- set kind = duckdeck._column(input, name).kind %}
    {%- if kind in ('float', 'date', 'timestamp', 'unknown') %}
    and {{ duckdeck._no_rows(input.macro, step, duckdeck._is_not_finite(duckdeck._quote(name), kind),
        rows ~ ' hold NaN or infinity in ' ~ duckdeck._quote(name) ~ '. Make them null or a number.') }}
    {%- endif %}
    {%- endfor %}
{%- endmacro %}

{% macro _no_rows(macro, step, condition, message) -%}
(
        select case when count(*) = 0 then true else {{ duckdeck._error(macro, 'count(*)', message) }} end
        from {{ step }} where {{ condition }}
    )
{%- endmacro %}

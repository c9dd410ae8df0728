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
    {%- set label = duckdeck._quote_all(input.id_columns) | join(', ') if id == input.get('id') else key -%}
(
        select case
            when _nulls > 0
                then {{ duckdeck._error(input.macro, '_nulls', rows ~ ' have a null id in ' ~ label ~ '. Give every row an id.') }}
            when _repeats > 0
                then {{ duckdeck._error(input.macro, '_repeats', rows ~ ' have a duplicate id in ' ~ label ~ '. Make it unique.') }}
            else true
        end
        from (
            {%- if duckdeck._column(input, id).type in ('INTEGER', 'BIGINT') %}
            -- ids are counted as bits, 32 to a group, which is quicker than count(distinct)
            select sum(_rows - _ids) as _nulls, sum(_ids - bit_count(_bits)) as _repeats
            from (
                select count(*) as _rows, count({{ key }}) as _ids, bit_or(cast(1 as bigint) << ({{ key }} & 31)) as _bits
                from {{ step }} group by {{ key }} >> 5
            )
            {%- else %}
            select count(*) - count({{ key }}) as _nulls, count(*) - count(distinct {{ key }}) as _repeats from {{ step }}
            {%- endif %}
        )
    )
    {%- set finite_checks = duckdeck._finite_columns(step, input, finite) %}
    {%- if finite_checks %}
    and {{ finite_checks }}
    {%- endif %}
{%- endmacro %}

{# Empty if no column can hold NaN or a kept missing code. #}
{% macro _finite_columns(step, input, names) %}
    {% set checks = duckdeck._no_kept_codes(step, input, names, input.get('allows_codes')) %}
    {% for name in names | unique %}
        {% set kind = duckdeck._column(input, name).kind %}
        {% if kind in ('float', 'date', 'timestamp', 'unknown') %}
            {% do checks.append(duckdeck._no_rows(input.macro, step, duckdeck._is_not_finite(duckdeck._quote(name), kind),
                'row(s) of the ' ~ input.argument ~ ' hold NaN or infinity in ' ~ duckdeck._quote(name) ~ '. Make them null or a number.')) %}
        {% endif %}
    {% endfor %}
    {% do return(checks | join('\n    and ')) %}
{% endmacro %}

{% macro _sound_weights(macro, donors, weight) -%}
{{ duckdeck._no_bad_weights(macro, donors, '_weight', 'donor(s)', weight, 'Mend them, or leave them out with donors.') }}
{%- endmacro %}

{% macro _sound_weight_column(input, step, weight) -%}
{{ duckdeck._no_bad_weights(input.macro, step, duckdeck._known_value(input, weight), 'row(s) of the ' ~ input.argument, weight, 'Mend them.') }}
{%- endmacro %}

{% macro _no_bad_weights(macro, step, value, rows, weight, mend) -%}
{{ duckdeck._no_rows(macro, step, '(' ~ value ~ ' >= 0 and isfinite(' ~ value ~ ')) is not true',
    rows ~ ' have a null, negative or infinite weight in ' ~ duckdeck._quote(weight) ~ '. ' ~ mend) }}
{%- endmacro %}

{% macro _no_nulls(input, step, names) -%}
    {%- for name in duckdeck._quote_all(names) %}{{ '' if loop.first else '\n    and ' -}}
{{ duckdeck._no_rows(input.macro, step, name ~ ' is null',
    'row(s) of the ' ~ input.argument ~ ' have a null in ' ~ name ~ '. Impute them, or make them zero.') }}
    {%- endfor %}
{%- endmacro %}

{% macro _no_rows(macro, step, condition, message, count='count(*)') -%}
(
        select case when count(*) = 0 then true else {{ duckdeck._error(macro, count, message) }} end
        from {{ step }} where {{ condition }}
    )
{%- endmacro %}

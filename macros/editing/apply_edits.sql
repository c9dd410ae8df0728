{# The same rows, corrected, with a flag for each edit that fired and a list of those still failed. #}
{% macro apply_edits(relation=none, edits=none, where=none, prefix=none) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set input = duckdeck._read_input('apply_edits', relation) %}
    {% set where = duckdeck._condition_argument('apply_edits', 'where', where) %}
    {% set prefix = duckdeck._prefix(input, prefix, ['failed_edits'], may_number=true) %}
    {% set listed = duckdeck._listed_edits(input, edits, prefix) %}
    {% set failed_name = prefix ~ 'failed_edits' %}
    {% set flags = listed | map(attribute='flag') | list %}
    {% do duckdeck._prefix(input, '', flags) %}
    {% set failed = duckdeck._quote(failed_name) %}
    {% do duckdeck._record_call('apply_edits', {'edits': edits, 'where': where, 'prefix': prefix}) %}

    {% set select -%}
{{ duckdeck._opening(input) }},

-- until the end, the last column is null for the rows that are not edited
_edited_0 as (
    select
        _input.*, {{ duckdeck._quote_all(flags) | join(', ') }},
        case when {{ duckdeck._expression(where or 'true') }} then {{ failed }} end as {{ failed }}
    from _input
    cross join (select {% for flag in duckdeck._quote_all(flags) %}false as {{ flag }}, {% endfor %}'' as {{ failed }}) as _audit
),
{% for edit in listed %}
{%- set fires = failed ~ ' is not null and ' ~ edit.check ~ ' is false' %}
_edited_{{ loop.index }} as (
    select * replace (
        {%- for name, sql in edit.corrections %}
        case when {{ fires }} then {{ duckdeck._stored_value(input, {'name': name, 'role': 'replaces'}, duckdeck._expression(sql)) }}
        else {{ duckdeck._quote(name) }} end as {{ duckdeck._quote(name) }},
        {%- endfor %}
        {{ fires }} as {{ duckdeck._quote(edit.flag) }}
    )
    from _edited_{{ loop.index0 }}
){{ '' if loop.last else ',' }}
{% endfor %}
-- one correction may break another edit, so all are tested again
select * replace (
    case when {{ failed }} is not null then nullif(concat_ws(', '
        {%- for edit in listed %},
        case when {{ edit.check }} is not true then {{ duckdeck._literal(edit.name) }} end
        {%- endfor %}
    ), '') end as {{ failed }}
)
from _edited_{{ listed | length }}
{#- NaN is larger than every number, so it would pass a check like x >= 0. #}
{%- set checks = listed | map(attribute='check') | join(' ') | lower %}
where true
    {%- for key, column in input.columns.items() if column.kind == 'float' and key in checks %}
    and {{ duckdeck._no_rows('apply_edits', '_edited_0', failed ~ ' is not null and not isfinite(' ~ duckdeck._quote(column.name) ~ ')',
        'row(s) hold NaN or infinity in ' ~ duckdeck._quote(column.name) ~ '. Make them null or a number.') }}
    {%- endfor %}
    {%- for check in duckdeck._no_kept_codes('(select * from _edited_0 where ' ~ failed ~ ' is not null)', input, duckdeck._edited_codes(input, listed)) %}
    and {{ check }}
    {%- endfor %}
    {%- endset %}

    {% do duckdeck._report_rows('still fail an edit', failed ~ ' is not null', [failed_name], select) %}
    {% do return(duckdeck._traced(select)) %}
{% endmacro %}

{# The columns with kept missing codes that some edit uses, without looking at the code's own column. #}
{% macro _edited_codes(input, edits) %}
    {% set names = [] %}
    {% for key, column in input.columns.items() if duckdeck._code_column(input, key) %}
        {% for edit in edits %}
            {% set sql = ([edit.check] + edit.corrections | map('join', ' ') | list) | join(' ') %}
            {% if duckdeck._mentions(sql, key) and not duckdeck._mentions(sql, key ~ '_kept_code') %}{% do names.append(column.name) %}{% endif %}
        {% endfor %}
    {% endfor %}
    {% do return(names) %}
{% endmacro %}

{% macro _listed_edits(input, edits, prefix) %}
    {% set example = "{'no_loss': {'check': 'x >= 0', 'correct': {'x': '0'}}}" %}
    {% if edits is not mapping or not edits %}
        {% do duckdeck._refuse('apply_edits', 'edits must map names to edits, as in ' ~ example ~ '.') %}
    {% endif %}
    {% set listed = [] %}
    {% for name in duckdeck._names_argument('apply_edits', 'edits', edits.keys()) %}
        {% set edit = edits[name] if edits[name] is mapping else {'check': edits[name]} %}
        {% set correct = edit.get('correct') or {} %}
        {% if edit.keys() | reject('in', ['check', 'correct']) | list or correct is not mapping %}
            {% do duckdeck._refuse('apply_edits', "the edit '" ~ name ~ "' must have a check, and may have correct, as in " ~ example ~ '.') %}
        {% endif %}
        {% set check = duckdeck._condition_argument('apply_edits', "the check of '" ~ name ~ "'", edit.get('check'), true) %}
        {% set corrections = [] %}
        {% for column in duckdeck._names_argument('apply_edits', 'correct', correct.keys()) %}
            {% if correct[column] is not number %}
                {% do duckdeck._text_argument('apply_edits', "the correction of '" ~ column ~ "'", correct[column], 'SQL in quotes') %}
            {% endif %}
            {% do corrections.append((duckdeck._column(input, column).name, correct[column])) %}
        {% endfor %}
        {% do listed.append({'name': name, 'flag': prefix ~ 'edit_' ~ name, 'check': duckdeck._expression(check), 'corrections': corrections}) %}
    {% endfor %}
    {% do return(listed) %}
{% endmacro %}

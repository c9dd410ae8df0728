{# The same rows, with `parts` scaled and rounded so that they add up to `total` exactly. #}
{% macro prorate(relation=none, id=none, parts=none, total=none, decimals=0, where=none, prefix=none) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% do duckdeck._text_argument('prorate', 'id', id, "a column's name") %}
    {% do duckdeck._text_argument('prorate', 'total', total, "a column's name") %}
    {% set parts = duckdeck._names_argument('prorate', 'parts', parts, true) %}
    {% do duckdeck._names_argument('prorate', 'the list of id, total and parts', [id, total] + parts) %}
    {% set decimals = duckdeck._whole_argument('prorate', 'decimals', decimals, 0, 6) %}
    {% set where = duckdeck._condition_argument('prorate', 'where', where) %}
    {% set input = duckdeck._read_input('prorate', relation) %}
    {% do duckdeck._column(input, id) %}
    {% do duckdeck._require_numbers(input, 'prorating', parts + [total]) %}
    {% set status_name = duckdeck._prefix(input, prefix, [total ~ '_prorate_status'], may_number=true) ~ total ~ '_prorate_status' %}
    {% set status = duckdeck._quote(status_name) %}
    {% do duckdeck._record_call('prorate', {'id': id, 'parts': parts, 'total': total, 'decimals': decimals, 'where': where, 'status': status_name}) %}

    {% set select -%}
{{ duckdeck._opening(input) }},

{{ duckdeck._prorating_steps(input, id, parts, total, decimals, where, status) }}

select
    _input.* replace (
        {%- for part in parts %}
        {%- set name = duckdeck._quote(duckdeck._column(input, part).name) %}
        coalesce(_prorated._part_{{ loop.index }}, _input.{{ name }}) as {{ name }}{{ '' if loop.last else ',' }}
        {%- endfor %}
    ),
    coalesce({{ status }}, 'skipped') as {{ status }}
from _input
left join _outcomes on _outcomes._id = _input.{{ duckdeck._quote(id) }}
left join _prorated on _prorated._id = _input.{{ duckdeck._quote(id) }}
where {{ duckdeck._sound_input('_input', input, id, parts + [total]) }}
    {%- endset %}

    {% do duckdeck._report_rows('could not be prorated to ' ~ total, status ~ " like 'failed%'", [status_name], select) %}
    {% do return(duckdeck._traced(select)) %}
{% endmacro %}

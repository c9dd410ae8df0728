{# The same rows, with `parts` scaled and rounded so that they add up to `total` exactly. #}
{% macro prorate(relation=none, id=none, parts=none, total=none, decimals=0, where=none, prefix=none, keep=none) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% do duckdeck._text_argument('prorate', 'id', id, "a column's name") %}
    {% do duckdeck._text_argument('prorate', 'total', total, "a column's name") %}
    {% set parts = duckdeck._names_argument('prorate', 'parts', parts, true) %}
    {% do duckdeck._names_argument('prorate', 'the list of id, total and parts', [id, total] + parts) %}
    {% set decimals = duckdeck._whole_argument('prorate', 'decimals', decimals, 0, 6) %}
    {% set where = duckdeck._condition_argument('prorate', 'where', where) %}
    {% set input = dict(duckdeck._read_input('prorate', relation), allows_codes=true) %}
    {% do duckdeck._column(input, id) %}
    {% do duckdeck._require_numbers(input, 'prorating', parts + [total]) %}
    {% set status_name = duckdeck._prefix(input, prefix, [total ~ '_prorate_status'], may_number=true) ~ total ~ '_prorate_status' %}
    {% set status = duckdeck._quote(status_name) %}
    {% set plan = {'id': id, 'parts': parts, 'total': total, 'decimals': decimals, 'where': where, 'status': status_name} %}
    {% do duckdeck._record_call('prorate', dict(plan, **({'keep': keep} if keep else {}))) %}
    {% do plan.update(input=input, kept=duckdeck._kept_parts(parts, keep)) %}

    {% set select -%}
{{ duckdeck._opening(input) }},

{{ duckdeck._prorating_steps(plan) }}

select
    _input.* replace (
        {%- for part in parts %}
        {%- set name = duckdeck._quote(duckdeck._column(input, part).name) %}
        {%- set prorated = '_prorated._part_' ~ loop.index %}
        coalesce({{ 'case when not _outcomes._keeps_' ~ loop.index ~ ' then ' ~ prorated ~ ' end' if plan.kept[loop.index0] else prorated }}, _input.{{ name }}) as {{ name }}{{ '' if loop.last else ',' }}
        {%- endfor %}
    ),
    coalesce({{ status }}, 'skipped') as {{ status }}
from _input
left join _outcomes on _outcomes._id = _input.{{ duckdeck._quote(id) }}
left join _prorated on _prorated._id = _input.{{ duckdeck._quote(id) }}
where {{ duckdeck._sound_input('_input', input, id, parts + [total]) }}
    {%- endset %}

    {% do duckdeck._report_rows('could not be prorated to ' ~ total, status ~ " like 'failed%'", [status_name], select) %}
    {% if keep is none %}
        {% set moved = {} %}
        {% for part in parts %}{% do moved.update({part: '_after.' ~ duckdeck._quote(part) ~ ' != _before.' ~ duckdeck._quote(part)}) %}{% endfor %}
        {% do duckdeck._report_values(
            'got prorated to ' ~ total ~ ', whether observed or imputed. Give keep={part: condition} for those that were reported, or keep={} if all may move',
            'value', moved, input, id, status ~ " = 'prorated'", select) %}
    {% endif %}
    {% do return(duckdeck._traced(select)) %}
{% endmacro %}

{# For each part, the condition under which it must not move; or none. #}
{% macro _kept_parts(parts, keep) %}
    {% if keep is not none and keep is not mapping %}
        {% do duckdeck._refuse('prorate', "keep must map parts to conditions, as in {'wages': 'wages_were_reported'}.") %}
    {% endif %}
    {% set conditions = {} %}
    {% for name in duckdeck._names_argument('prorate', 'keep', (keep or {}).keys()) %}
        {% if name | lower not in parts | map('lower') | list %}
            {% do duckdeck._refuse('prorate', "keep names '" ~ name ~ "', which is not in parts." ~ duckdeck._did_you_mean(name, parts)) %}
        {% endif %}
        {% set condition = duckdeck._condition_argument('prorate', "keep of '" ~ name ~ "'", keep[name], true) %}
        {% do conditions.update({name | lower: duckdeck._expression(condition) ~ ' is true'}) %}
    {% endfor %}
    {% set kept = [] %}
    {% for part in parts %}{% do kept.append(conditions.get(part | lower)) %}{% endfor %}
    {% do return(kept) %}
{% endmacro %}

{# By these comments estimate knows how an analyst's own macro finds its donors. #}
{% macro _marks() %}
    {% do return({
        'matched': '-- donors are matched, not drawn', 'deck': '-- donors are dealt in turn',
        'max_uses': "-- a donor's uses are limited", 'donor_relation': '-- donors come from another relation',
    }) %}
{% endmacro %}

{# The steps from _input and _donor_input to _matches. #}
{% macro _matching_steps(plan) -%}
{% set applies = {'matched': plan.match_on, 'deck': plan.method == 'deck', 'max_uses': plan.max_uses, 'donor_relation': plan.has_donor_relation} -%}
{% for name, mark in duckdeck._marks().items() if applies[name] %}{{ mark }}
{% endfor -%}
{{ duckdeck._role_steps(plan) }},

{{ duckdeck._cell_steps(plan) }},

{% if plan.max_uses is none -%}
{{ duckdeck._pool_steps(plan) }},

{{ duckdeck._dealing_steps(plan) }},
{%- else -%}
{{ duckdeck._limited_dealing_steps(plan) }},
{%- endif %}

_matches as (
    select
        _recipients._id as recipient_id,
        _dealt._donor_id as donor_id,
        cast(_dealt._pool % {{ plan.levels | length }} as integer) as cell_level,
        cast(_dealt._distance as double)
        {%- if plan.variables | length == 1 and duckdeck._column(plan.input, plan.match_on[0]).kind == 'timestamp' %} / 86400e6
        {%- endif %} as distance
    from _recipients
    left join _dealt on _dealt._id = _recipients._id
)
{%- endmacro %}

{# From _pooled_recipients and _pooled_donors to _dealt (_id, _donor_id, _pool, _distance). #}
{% macro _dealing_steps(plan, recipient_key='_key') -%}
{% if plan.method == 'random' -%}
{{ duckdeck._random_steps(plan, recipient_key) }}
{%- elif plan.method == 'deck' -%}
_choices as (
    select _id, _pool, null as _distance from _pooled_recipients
),

_points as (
    {{ duckdeck._points_of(plan, '_pooled_donors') }}
),

{{ duckdeck._deck_steps(plan) }}
{%- elif plan.method == 'previous' -%}
{{ duckdeck._previous_steps(plan) }}
{%- elif plan.variables | length == 1 -%}
{{ duckdeck._nearest_on_one_steps(plan) }}
{%- else -%}
{{ duckdeck._nearest_on_several_steps(plan) }}
{%- endif %}
{%- endmacro %}

{% macro _matching_checks(plan, finite=[]) -%}
{{ duckdeck._sound_input('_input', plan.input, plan.id, plan.match_on + finite) }}
    {%- if plan.has_donor_relation %}
    and {{ duckdeck._sound_input('_donor_input', plan.donor_input, plan.id, plan.match_on + finite) }}
    {%- for name in plan.cell_columns if duckdeck._column(plan.input, name).kind in ('text', 'unknown') %}
    and {{ duckdeck._codes_spelt_alike(plan.input, '_input', plan.donor_input, '_donor_input', name) }}
    {%- endfor %}
    {%- endif %}
    {%- if plan.donors is none and duckdeck._absent_columns(plan) %}
    {#- Null for every row says nothing about donors; null for only some may mark the blank forms. #}
    {%- set recipients = duckdeck._expression(plan.recipients) %}
    and {{ duckdeck._no_rows(plan.macro, '_donor_input',
        recipients ~ ' is null and (select count(' ~ recipients ~ ') > 0 from _donor_input)',
        'row(s) of the donor_relation may be blank: it lacks a column that recipients needs. Say who may serve with donors.') }}
    {%- endif %}
    {%- if plan.weight %}
    and {{ duckdeck._sound_weights(plan.macro, '_candidates', plan.weight) }}
    {%- endif %}
{%- endmacro %}

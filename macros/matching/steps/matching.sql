{# The steps from _input and _donor_input to _matches. #}
{% macro _matching_steps(plan) -%}
    {{ duckdeck._role_steps(plan) }},

    {{ duckdeck._cell_steps(plan) }},

    {% if plan.max_uses is none -%}
        {{ duckdeck._pool_steps(plan) }}, {{ duckdeck._dealing_steps(plan) }},
    {%- else -%} {{ duckdeck._limited_dealing_steps(plan) }},
    {%- endif %}

    {% if plan.get("edits") %} {{ duckdeck._passing_steps(plan) }}, {% endif -%}
    _matches as (
        select
            _recipients._id as recipient_id,
            _dealt._donor_id as donor_id,
            cast(_dealt._pool % {{ plan.levels | length }} as integer) as cell_level,
            cast(_dealt._distance as double)
            {%- if plan.variables | length == 1 and duckdeck._column(
                plan.input, plan.match_on[0]
            ).kind == "timestamp" %} / 86400e6 {%- endif %} as distance
        from _recipients
        left join
            {{ "_redealt as " if plan.get("edits") else "" }}_dealt on _dealt._id = _recipients._id
    )
{%- endmacro %}

{# From _pooled_recipients and _pooled_donors to _dealt (_id, _donor_id, _pool, _distance). #}
{% macro _dealing_steps(plan, recipient_key="_key") -%}
    {% if plan.method == "random" -%} {{ duckdeck._random_steps(plan, recipient_key) }}
    {%- elif plan.method == "deck" -%}
        _choices as (select _id, _pool, null as _distance from _pooled_recipients),

        _points as ({{ duckdeck._points_of(plan, "_pooled_donors") }}),

        {{ duckdeck._deck_steps(plan) }}
    {%- elif plan.method == "previous" -%} {{ duckdeck._previous_steps(plan) }}
    {%- elif plan.variables | length == 1 -%} {{ duckdeck._nearest_on_one_steps(plan) }}
    {%- else -%} {{ duckdeck._nearest_on_several_steps(plan) }}
    {%- endif %}
{%- endmacro %}

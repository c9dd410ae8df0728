{# The steps that apply rules, shared by apply_rules and hot_deck.

   They read _input, _donor_input and _matches. A rule is its column's `name`, its `sql`, the names
   that this `reads`, and its `role`: it replaces a column, adds one, or is a working value that
   only later rules see. #}
{% macro _filling_steps(plan) -%}
    {%- set input, id, rules, prefix = plan.input, plan.id, plan.rules, plan.prefix -%}
    {%- set key = duckdeck._quote(id) -%}
    {%- set donor_id = duckdeck._quote(prefix ~ "donor_id") -%}
    {%- set stages = duckdeck._stages(rules) -%}
    {% for stage in stages -%}
        _rules_{{ loop.index }} as (
            select
                {{
                    (
                        "recipient." ~ key ~ ", _matches.donor_id as " ~ donor_id
                        if loop.first
                        else "filled.*"
                    )
                }}
                {%- for rule in stage %}
                    , {{ duckdeck._expression(rule.sql) }} as {{ duckdeck._quote(rule.name) }}
                {%- endfor %}
            from _matches
            inner join _input as recipient on recipient.{{ key }} = _matches.recipient_id
            inner join _donor_input as donor on donor.{{ key }} = _matches.donor_id
            {%- if not loop.first %}
                inner join
                    _filled_{{ loop.index0 }} as filled on filled.{{ key }} = _matches.recipient_id
            {%- endif %}
        ),

        _filled_{{ loop.index }} as (
            select
                * replace (
                    {%- for rule in stage %}
                        {{ duckdeck._stored_value(input, rule, duckdeck._quote(rule.name)) }}
                        as {{ duckdeck._quote(rule.name) }}{{ "" if loop.last else "," }}
                    {%- endfor %}
                )
            from _rules_{{ loop.index }}
        ),

    {% endfor -%}
    _fills as (
        select
            {{ key }} as _id,
            {{ donor_id }},
            'imputed' as {{ duckdeck._quote(prefix ~ "imputation_status") }}
            {%- for rule in rules if rule.role != 'working' %}
                ,
                filled.{{ duckdeck._quote(rule.name) }}
                as {{
                    (
                        duckdeck._quote(rule.name)
                        if rule.role == "adds"
                        else "_value_" ~ loop.index
                    )
                }}
            {%- endfor %}
        from _filled_{{ stages | length }} as filled
        union all
        select
            recipient_id,
            null,
            'no_donor'
            {% for rule in rules if rule.role != 'working' %}, null{% endfor %}
        from _matches
        where donor_id is null
    )
{%- endmacro %}

{# Rules share a step until one reads another's result. #}
{% macro _stages(rules) %}
    {% set stages = [[]] %}
    {% for rule in rules %}
        {% set parts = rule.reads | sum(start=[]) %}
        {% set earlier = stages[-1] | map(attribute="name") | map("lower") | list %}
        {% set must_wait = (
            earlier
            and "filled" in parts
            and (["filled"] in rule.reads or earlier | select("in", parts) | list)
        ) %}
        {% do stages.append([rule]) if must_wait else stages[-1].append(rule) %}
    {% endfor %}
    {% do return(stages) %}
{% endmacro %}

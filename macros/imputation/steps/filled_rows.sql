{# The new columns are left unqualified: if the input has one too, the database objects. #}
{% macro _filled_rows(plan, rows="_input") -%}
    {%- set id, rules, prefix = plan.id, plan.rules, plan.prefix -%}
    {%- set donor_id = duckdeck._quote(prefix ~ "donor_id") -%}
    {%- set status = duckdeck._quote(prefix ~ "imputation_status") -%}
    {%- set replaced = [] -%}
    {%- for rule in rules if rule.role != 'working' -%}
        {%- set name = duckdeck._quote(rule.name) -%}
        {%- if rule.role == "replaces" -%}
            {%- do replaced.append(
                "case when _fills."
                ~ donor_id
                ~ " is null then _input."
                ~ name
                ~ " else _fills._value_"
                ~ loop.index
                ~ " end as "
                ~ name
            ) -%}
        {%- endif -%}
    {%- endfor -%}
    select
        _input.*
        {% if replaced %} replace ({{ replaced | join(",\n        ") }}){% endif %},
        {%- for rule in rules if rule.role == 'adds' %}
            {{ duckdeck._quote(rule.name) }},
        {%- endfor %}
        {{ donor_id }},
        coalesce({{ status }}, 'observed') as {{ status }}
    from {{ rows }}
    left join _fills on _fills._id = _input.{{ duckdeck._quote(id) }}
{%- endmacro %}

{# A result in its column's type. DuckDB divides by zero without complaint, so that is checked. #}
{% macro _stored_value(input, rule, value) -%}
    {%- set name = duckdeck._quote(rule.name) -%}
    {%- set message = (
        "duckdeck."
        ~ input.macro
        ~ ": the value for "
        ~ name
        ~ " is NaN or infinite. If its rule divides by zero, write x / nullif(y, "
        "0) inside a coalesce."
    ) -%}
    case
        when {{ duckdeck._is_not_finite(value) }}
        then error({{ duckdeck._literal(message) }})
        else
            {{
                (
                    duckdeck._as_type_of(input, rule.name, value)
                    if rule.role == "replaces"
                    else value
                )
            }}
    end
{%- endmacro %}

{# The steps that apply rules, shared by apply_rules and hot_deck.

   They read _input, _donor_input and _matches. A rule is its column's `name`, its `sql`, and its
   `role`: it replaces a column, adds one, or is a working value that only later rules see. #}
{% macro _filling_steps(input, id, rules, prefix) -%}
    {%- set key = duckdeck._quote(id) -%}
    {%- set donor_id = duckdeck._quote(prefix ~ 'donor_id') -%}
    {%- set stages = duckdeck._stages(rules) -%}
{% for stage in stages -%}
_rules_{{ loop.index }} as (
    select
        {{ 'recipient.' ~ key ~ ', _matches.donor_id as ' ~ donor_id if loop.first else 'filled.*' }}
        {%- for rule in stage %},
        {{ duckdeck._expression(rule.sql) }} as {{ duckdeck._quote(rule.name) }}
        {%- endfor %}
    from _matches
    inner join _input as recipient on recipient.{{ key }} = _matches.recipient_id
    inner join _donor_input as donor on donor.{{ key }} = _matches.donor_id
    {%- if not loop.first %}
    inner join _filled_{{ loop.index0 }} as filled on filled.{{ key }} = _matches.recipient_id
    {%- endif %}
),

_filled_{{ loop.index }} as (
    select * replace (
        {%- for rule in stage %}
        {{ duckdeck._stored_value(input, rule, duckdeck._quote(rule.name)) }} as {{ duckdeck._quote(rule.name) }}{{ '' if loop.last else ',' }}
        {%- endfor %}
    )
    from _rules_{{ loop.index }}
),

{% endfor -%}
_fills as (
    select
        {{ key }} as _id, {{ donor_id }}, 'imputed' as {{ duckdeck._quote(prefix ~ 'imputation_status') }}
        {%- for rule in rules if rule.role != 'working' %},
        filled.{{ duckdeck._quote(rule.name) }} as {{ duckdeck._quote(rule.name) if rule.role == 'adds' else '_value_' ~ loop.index }}
        {%- endfor %}
    from _filled_{{ stages | length }} as filled
    union all
    select recipient_id, null, 'no_donor'{% for rule in rules if rule.role != 'working' %}, null{% endfor %}
    from _matches
    where donor_id is null
)
{%- endmacro %}

{# The new columns are left unqualified: if the input has one too, the database objects. #}
{% macro _filled_rows(id, rules, prefix, rows='_input') -%}
    {%- set donor_id = duckdeck._quote(prefix ~ 'donor_id') -%}
    {%- set status = duckdeck._quote(prefix ~ 'imputation_status') -%}
    {%- set replaced = [] -%}
    {%- for rule in rules if rule.role != 'working' -%}
        {%- set name = duckdeck._quote(rule.name) -%}
        {%- if rule.role == 'replaces' -%}
            {%- do replaced.append('case when _fills.' ~ donor_id ~ ' is null then _input.' ~ name
                ~ ' else _fills._value_' ~ loop.index ~ ' end as ' ~ name) -%}
        {%- endif -%}
    {%- endfor -%}
select
    _input.*{% if replaced %} replace (
        {{ replaced | join(',\n        ') }}
    ){% endif %},
    {%- for rule in rules if rule.role == 'adds' %}
    {{ duckdeck._quote(rule.name) }},
    {%- endfor %}
    {{ donor_id }},
    coalesce({{ status }}, 'observed') as {{ status }}
from {{ rows }}
left join _fills on _fills._id = _input.{{ duckdeck._quote(id) }}
{%- endmacro %}

{# Rules share a step until one may read another's result. A needless cut only costs a join. #}
{% macro _stages(rules) %}
    {% set stages = [[]] %}
    {% for rule in rules %}
        {% set sql = rule.sql | lower | replace('"', '') %}
        {% set is_read = [] %}
        {% for earlier in stages[-1] if 'filled' in sql and earlier.name | lower | replace('"', '') in sql %}
            {% do is_read.append(earlier) %}
        {% endfor %}
        {% do stages.append([rule]) if is_read else stages[-1].append(rule) %}
    {% endfor %}
    {% do return(stages) %}
{% endmacro %}

{# A result in its column's type. DuckDB divides by zero without complaint, so that is checked. #}
{% macro _stored_value(input, rule, value) -%}
    {%- set name = duckdeck._quote(rule.name) -%}
    {%- set message = 'duckdeck.' ~ input.macro ~ ': the value for ' ~ name
        ~ ' is NaN or infinite. If its rule divides by zero, write x / nullif(y, 0) inside a coalesce.' -%}
case
            when {{ duckdeck._is_not_finite(value) }}
                then error({{ duckdeck._literal(message) }})
            else {{ duckdeck._as_type_of(input, rule.name, value) if rule.role == 'replaces' else value }}
        end
{%- endmacro %}

{% macro _refuse_imputed(macro, impute, argument, names) %}
    {% for name in names if name | lower in impute | map('lower') | list %}
        {% do duckdeck._refuse(macro, "'" ~ name ~ "' is in both impute and " ~ argument
            ~ ', but a value that is being filled cannot also choose or scale the donor.'
            ~ ' Remove it from one, or fill it first in a call of its own.') %}
    {% endfor %}
{% endmacro %}

{# Who receives and who may give, under working names that cannot meet the user's. #}

{# A blank form is no donor in another year either, so `recipients` is put to the donors' rows too. #}
{% macro _screens_donors(plan) %}
    {# Where only nulls are filled, a row that has all of its values is no recipient. #}
    {% if plan.get('gaps') and not plan.gaps.replaces %}{% do return(false) %}{% endif %}
    {% set everyone = ('true', '1=1') %}
    {% do return(not plan.has_donor_relation or not (
        plan.recipients | lower | replace(' ', '') in everyone or plan.donors | lower | replace(' ', '') in everyone)) %}
{% endmacro %}

{# The columns that `recipients` may name and the donor_relation lacks. They read as null. #}
{% macro _absent_columns(plan) %}
    {% set absent = [] %}
    {% for key, column in plan.input.columns.items() if duckdeck._screens_donors(plan) and plan.donor_input.columns
        and key not in plan.donor_input.columns and key | replace('"', '""') in plan.recipients | lower %}
        {% do absent.append('cast(null as ' ~ column.type ~ ') as ' ~ duckdeck._quote(column.name)) %}
    {% endfor %}
    {% do return(absent) %}
{% endmacro %}

{% macro _donor_input_step(plan) -%}
    {%- set absent = duckdeck._absent_columns(plan) -%}
    {%- set select = 'select * from _input' if not plan.has_donor_relation
        else 'select *, ' ~ (absent | join(', ')) ~ ' from (\n' ~ plan.donor_input.select ~ '\n)' if absent
        else plan.donor_input.select -%}
{{ duckdeck._input_step('_donor_input', {'select': select, 'is_select': plan.has_donor_relation and plan.donor_input.is_select}) }}
{%- endmacro %}

{% macro _has_values(input, names) %}
    {% set present = [] %}
    {% for name in names %}{% do present.append(duckdeck._known_value(input, name) ~ ' is not null') %}{% endfor %}
    {% do return(present) %}
{% endmacro %}

{# True for a recipient that has the values that matching needs. #}
{% macro _can_receive(plan) %}
    {% set present = duckdeck._has_values(plan.input, plan.match_on) %}
    {% set needed = ['(' ~ (present | join(' or ')) ~ ')'] if plan.method == 'nearest' and present[1:] else present %}
    {% do return((plan.recipient_conditions + needed) | unique | join(' and ') or 'true') %}
{% endmacro %}

{% macro _can_give(plan) %}
    {% set donors = [] if plan.donors is none else [duckdeck._expression(plan.donors)] %}
    {% set others = [duckdeck._expression(plan.recipients) ~ ' is not true'] if duckdeck._screens_donors(plan) else [] %}
    {% do return((others + donors + plan.donor_conditions + duckdeck._has_values(plan.donor_input, plan.match_on)) | join('\n        and ') or 'true') %}
{% endmacro %}

{% macro _role_steps(plan) -%}
_recipients as (
    select
        {{ duckdeck._role_columns(plan, plan.input) }},
        {{ duckdeck._can_receive(plan) }} as _can_match
    from _input
    where {{ duckdeck._expression(plan.recipients) }}
),

{{ '_candidates' if plan.weight else '_donors' }} as not materialized (
    select
        {{ duckdeck._role_columns(plan, plan.donor_input) }}
        {%- if plan.weight %},
        {{ duckdeck._known_value(plan.donor_input, plan.weight) }} * 1e0 as _weight
        {%- endif %}
    from _donor_input
    where {{ duckdeck._can_give(plan) }}
)
{%- if plan.weight %},

_donors as not materialized (
    select * from _candidates where _weight > 0 and isfinite(_weight)
)
{%- endif %}
{%- endmacro %}

{% macro _role_columns(plan, input) %}
    {% set columns = [duckdeck._quote(plan.id) ~ ' as _id'] + duckdeck._cell_columns(plan.cell_columns) %}
    {% for name in plan.match_on %}
        {% do columns.append(duckdeck._position(plan, input, name) ~ ' as _match_' ~ loop.index) %}
    {% endfor %}
    {% do return(columns | join(',\n        ')) %}
{% endmacro %}

{# A matching value in a type whose differences are exact and do not overflow. #}
{% macro _position(plan, input, name) %}
    {% set column = duckdeck._column(input, name) %}
    {% set value = duckdeck._known_value(input, column.name) %}
    {% set is_measured = plan.method == 'nearest' and plan.variables | length > 1 %}
    {% set position = {
        'integer': 'cast(' ~ value ~ ' as bigint)',
        'boolean': 'cast(' ~ value ~ ' as integer)',
        'float': 'cast(' ~ value ~ ' as double)',
        'date': '(' ~ value ~ " - date '1970-01-01')",
        'timestamp': 'epoch_us(' ~ value ~ ')',
        'text': 'cast(' ~ value ~ ' as varchar)',
    }.get(column.kind, value) %}
    {% do return(position ~ ' * 1e0' if is_measured and not duckdeck._is_category(column) else position) %}
{% endmacro %}

{% macro _is_category(column) %}
    {% do return(column.kind in ('text', 'boolean', 'other')) %}
{% endmacro %}

{# Rows of a step, each with the _key for its draws. #}
{% macro _keyed(plan, step, input) %}
    {% do return('(select *, ' ~ duckdeck._draw_key('_id', duckdeck._column(input, plan.id)) ~ ' as _key from ' ~ step ~ ')') %}
{% endmacro %}

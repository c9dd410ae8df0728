{# What hot_deck and two_stage_impute share: a matching plan with rules that copy and scale. #}
{% macro _hot_deck_plan(
    macro, relation, id, impute, scale_by, prefix, recipients, donors, cells, collapse, min_donors,
    method, match_on, weight, max_uses, donor_relation, seed, match_weights
) %}
    {% set impute = duckdeck._names_argument(macro, 'impute', impute, true) %}
    {% set recipients = duckdeck._condition_argument(macro, 'recipients', recipients) %}
    {% do duckdeck._text_argument(macro, 'scale_by', scale_by, "a column's name", false) %}
    {% set is_incomplete = (duckdeck._quote_all(impute) | join(' is null or ')) ~ ' is null' %}
    {% set plan = duckdeck._matching_plan(
        macro, relation, id, recipients or is_incomplete, donors, cells, collapse, min_donors,
        method, match_on, weight, max_uses, donor_relation, seed, match_weights
    ) %}
    {% do duckdeck._check_imputed_columns(plan, impute, scale_by) %}

    {% do plan.donor_conditions.append('not (' ~ is_incomplete ~ ')') %}
    {% if scale_by %}
        {% do plan.donor_conditions.append(duckdeck._quote(scale_by) ~ ' != 0') %}
        {% do plan.recipient_conditions.append(duckdeck._quote(scale_by) ~ ' is not null') %}
    {% endif %}
    {% do plan.summary.update(impute=impute, scale_by=scale_by, prefix=duckdeck._audit_prefix(plan.input, prefix)) %}
    {% do plan.update(
        plan.summary,
        amounts=impute + ([scale_by] if scale_by else []),
        rules=duckdeck._hot_deck_rules(plan.input, impute, scale_by, fill_nulls_only=recipients is none),
    ) %}
    {% do return(plan) %}
{% endmacro %}

{# From _input and _donor_input to _completed. #}
{% macro _hot_deck_steps(plan) -%}
    {%- set recipients = duckdeck._expression(plan.recipients) -%}
{{ duckdeck._matching_steps(plan) }},

{{ duckdeck._filling_steps(plan.input, plan.id, plan.rules, plan.prefix) }},

-- the observed rows pass by the join
_completed as not materialized (
select *, null as {{ duckdeck._quote(plan.prefix ~ 'donor_id') }}, 'observed' as {{ duckdeck._quote(plan.prefix ~ 'imputation_status') }}
from _input
where {{ recipients }} is not true
union all
{{ duckdeck._filled_rows(plan.id, plan.rules, plan.prefix, '(select * from _input where ' ~ recipients ~ ') as _input') }}
)
{%- endmacro %}

{% macro _check_imputed_columns(plan, impute, scale_by) %}
    {% set scale = [scale_by] if scale_by else [] %}
    {% for argument, names in [('id', [plan.id]), ('cells', plan.cell_columns), ('match_on', plan.match_on), ('scale_by', scale)] %}
        {% do duckdeck._refuse_imputed(plan.macro, impute, argument, names) %}
    {% endfor %}
    {% do duckdeck._require_numbers(plan.input, 'scale_by', scale) %}
    {% do duckdeck._require_alike(plan.input, plan.donor_input, impute + scale) %}
    {% for name in impute %}
        {% set ours = duckdeck._column(plan.input, name) %}
        {% set theirs = duckdeck._column(plan.donor_input, name) %}
        {% if ours.kind == 'integer' and theirs.kind in ('decimal', 'float') and not scale_by %}
            {% do duckdeck._refuse_types(plan.macro, ours, theirs) %}
        {% elif ours.kind == 'text' and scale_by %}
            {% do exceptions.warn('duckdeck.' ~ plan.macro ~ ": '" ~ name ~ "' is text, so it is copied and not scaled.") %}
        {% endif %}
    {% endfor %}
{% endmacro %}

{% macro _hot_deck_rules(input, impute, scale_by, fill_nulls_only) %}
    {% set rules = [] %}
    {% for name in impute %}
        {% set column = duckdeck._column(input, name) %}
        {% set value = 'donor.' ~ duckdeck._quote(name) %}
        {% if scale_by and duckdeck._is_number(column) %}
            {# In doubles, so that no product overflows; dividing last keeps exact results exact. #}
            {% set scale = duckdeck._quote(scale_by) %}
            {% set value = value ~ ' * 1e0 * recipient.' ~ scale ~ ' / donor.' ~ scale %}
        {% endif %}
        {% if fill_nulls_only %}
            {# Cast first: an observed value must not pass through a double. #}
            {% set value = 'coalesce(recipient.' ~ duckdeck._quote(name) ~ ', ' ~ duckdeck._as_type_of(input, name, value) ~ ')' %}
        {% endif %}
        {% do rules.append({'name': column.name, 'sql': value, 'role': 'replaces'}) %}
    {% endfor %}
    {% do return(rules) %}
{% endmacro %}

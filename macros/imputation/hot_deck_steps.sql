{# What hot_deck and two_stage_impute share: a matching plan with rules that copy and scale. #}
{% macro _hot_deck_plan(
    macro, relation, id, impute, scale_by, prefix, recipients, donors, cells, collapse, min_donors,
    method, match_on, weight, max_uses, donor_relation, seed, match_weights, keep_observed
) %}
    {% set impute = duckdeck._names_argument(macro, 'impute', impute, true) %}
    {% do duckdeck._text_argument(macro, 'scale_by', scale_by, "a column's name", false) %}
    {% set input = duckdeck._read_input(macro, relation) %}
    {% set gaps = duckdeck._gaps(input, impute, recipients, keep_observed) %}
    {% set plan = duckdeck._matching_plan(
        macro, dict(input, is_read=true), id, gaps.rows, donors, cells, collapse, min_donors,
        method, match_on, weight, max_uses, donor_relation, seed, match_weights
    ) %}
    {% do duckdeck._check_imputed_columns(plan, impute, scale_by) %}

    {% do plan.donor_conditions.extend(duckdeck._has_values(plan.donor_input, impute)) %}
    {% if scale_by %}
        {% do plan.donor_conditions.append(duckdeck._known_value(plan.donor_input, scale_by) ~ ' != 0') %}
        {% do plan.recipient_conditions.extend(duckdeck._has_values(input, [scale_by])) %}
    {% endif %}
    {% do plan.summary.update(impute=impute, scale_by=scale_by, prefix=duckdeck._prefix(plan.input, prefix, ['donor_id', 'imputation_status'])) %}
    {% do plan.update(
        plan.summary,
        amounts=impute + ([scale_by] if scale_by else []),
        gaps=gaps,
    ) %}
    {% do plan.update(setup=dict(
        id=id, impute=impute, scale_by=scale_by, prefix=plan.prefix, recipients=gaps.recipients, donors=donors, cells=plan.levels[0],
        collapse=plan.levels[1:], min_donors=min_donors, method=plan.method, match_on=plan.match_on, seed=plan.seed,
        match_weights=match_weights, donor_relation=donor_relation, keep_observed=keep_observed,
        **({'weight': weight, 'max_uses': max_uses} if macro == 'hot_deck' else {})
    )) %}
    {% do plan.update(rules=duckdeck._hot_deck_rules(plan)) %}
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
    {% for name in impute if scale_by and duckdeck._column(plan.input, name).kind == 'text' %}
        {% do duckdeck._warn(plan.macro, "'" ~ name ~ "' is text, so it is copied and not scaled.") %}
    {% endfor %}
{% endmacro %}

{% macro _hot_deck_rules(plan) %}
    {% set rules = [] %}
    {% for name in plan.impute %}
        {% set column = duckdeck._column(plan.input, name) %}
        {% set value = 'donor.' ~ duckdeck._quote(name) %}
        {% if plan.scale_by and duckdeck._is_number(column) %}
            {# In doubles, so that no product overflows; dividing last keeps exact results exact. #}
            {% set scale = duckdeck._quote(plan.scale_by) %}
            {% set value = value ~ ' * 1e0 * recipient.' ~ scale ~ ' / donor.' ~ scale %}
        {% elif plan.has_donor_relation and (not column.type or column.type != duckdeck._column(plan.donor_input, name).type) %}
            {% set value = 'case when ' ~ duckdeck._as_type_of(plan.input, name, value) ~ ' != ' ~ value ~ ' then error('
                ~ duckdeck._literal('duckdeck.' ~ plan.macro ~ ': the type of ' ~ duckdeck._quote(name)
                    ~ " would round a donor's value. Give it the type that it has in the donor_relation.")
                ~ ') else ' ~ value ~ ' end' %}
        {% endif %}
        {% if not plan.gaps.replaces %}
            {# Cast first: an observed value must not pass through a double. #}
            {% set value = 'coalesce(recipient.' ~ duckdeck._quote(name) ~ ', ' ~ duckdeck._as_type_of(plan.input, name, value) ~ ')' %}
        {% endif %}
        {% if duckdeck._code_column(plan.input, name) %}
            {% set value = 'case when recipient.' ~ duckdeck._code_column(plan.input, name) ~ ' is null then '
                ~ duckdeck._as_type_of(plan.input, name, value) ~ ' else recipient.' ~ duckdeck._quote(name) ~ ' end' %}
        {% endif %}
        {% do rules.append({'name': column.name, 'sql': value, 'role': 'replaces'}) %}
    {% endfor %}
    {% do return(rules) %}
{% endmacro %}

{# Every row and column, filled from one donor a row, plus donor_id and imputation_status. #}
{% macro hot_deck(
    relation=none, id=none, impute=none, scale_by=none, prefix='', recipients=none, donors=none,
    cells=none, collapse=none, min_donors=1, method=none, match_on=none, weight=none, max_uses=none,
    donor_relation=none, seed=none, match_weights=none
) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set impute = duckdeck._names_argument('hot_deck', 'impute', impute, true) %}
    {% set recipients = duckdeck._condition_argument('hot_deck', 'recipients', recipients) %}
    {% do duckdeck._text_argument('hot_deck', 'scale_by', scale_by, "a column's name", false) %}
    {% set is_incomplete = (duckdeck._quote_all(impute) | join(' is null or ')) ~ ' is null' %}
    {% set plan = duckdeck._matching_plan(
        'hot_deck', relation, id, recipients or is_incomplete, donors, cells, collapse, min_donors,
        method, match_on, weight, max_uses, donor_relation, seed, match_weights
    ) %}
    {% set prefix = duckdeck._audit_prefix(plan.input, prefix) %}
    {% do duckdeck._check_imputed_columns(plan, impute, scale_by) %}
    {% set rules = duckdeck._hot_deck_rules(plan.input, impute, scale_by, fill_nulls_only=recipients is none) %}

    {% do plan.donor_conditions.append('not (' ~ is_incomplete ~ ')') %}
    {% if scale_by %}
        {% do plan.donor_conditions.append(duckdeck._quote(scale_by) ~ ' != 0') %}
        {% do plan.recipient_conditions.append(duckdeck._quote(scale_by) ~ ' is not null') %}
    {% endif %}
    {% do duckdeck._record_call('hot_deck', dict(plan.summary, impute=impute, scale_by=scale_by, prefix=prefix)) %}

    {% set select -%}
{{ duckdeck._opening(plan.input) }},

{{ duckdeck._matching_steps(plan) }},

{{ duckdeck._filling_steps(plan.input, id, rules, prefix) }}

-- the observed rows pass by the join
select * from (
select *, null as {{ duckdeck._quote(prefix ~ 'donor_id') }}, 'observed' as {{ duckdeck._quote(prefix ~ 'imputation_status') }}
from _input
where {{ duckdeck._expression(plan.recipients) }} is not true
union all
{{ duckdeck._filled_rows(id, rules, prefix, '(select * from _input where ' ~ duckdeck._expression(plan.recipients) ~ ') as _input') }}
)
where {{ duckdeck._matching_checks(plan, impute + ([scale_by] if scale_by else [])) }}
    {%- endset %}

    {% do duckdeck._report_unfilled(prefix, plan.levels[0], select) %}
    {% do return(select) %}
{% endmacro %}

{% macro _check_imputed_columns(plan, impute, scale_by) %}
    {% set scale = [scale_by] if scale_by else [] %}
    {% for argument, names in [('id', [plan.id]), ('cells', plan.cell_columns), ('match_on', plan.match_on), ('scale_by', scale)] %}
        {% for name in names if name | lower in impute | map('lower') | list %}
            {% do duckdeck._refuse('hot_deck', "'" ~ name ~ "' is in both impute and " ~ argument
                ~ ', but a value that is being filled cannot also choose or scale the donor.'
                ~ ' Remove it from one, or fill it first with a hot_deck of its own.') %}
        {% endfor %}
    {% endfor %}
    {% do duckdeck._require_numbers(plan.input, 'scale_by', scale) %}
    {% do duckdeck._require_alike(plan.input, plan.donor_input, impute + scale) %}
    {% for name in impute %}
        {% set ours = duckdeck._column(plan.input, name) %}
        {% set theirs = duckdeck._column(plan.donor_input, name) %}
        {% if ours.kind == 'integer' and theirs.kind in ('decimal', 'float') and not scale_by %}
            {% do duckdeck._refuse_types('hot_deck', ours, theirs) %}
        {% elif ours.kind == 'text' and scale_by %}
            {% do exceptions.warn("duckdeck.hot_deck: '" ~ name ~ "' is text, so it is copied and not scaled.") %}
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

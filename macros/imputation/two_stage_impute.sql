{# For amounts that are often zero: draw zero or not, then take a donor whose amount is not zero. #}
{% macro two_stage_impute(
    relation=none, id=none, impute=none, scale_by=none, prefix=none, recipients=none, donors=none,
    cells=none, collapse=none, min_donors=1, method=none, match_on=none, donor_relation=none,
    seed=none, match_weights=none, probability_cells=none, prior_strength=none, keep_observed=none
) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set macro = 'two_stage_impute' %}
    {% set plan = duckdeck._hot_deck_plan(
        macro, relation, id, impute, scale_by, prefix, recipients, donors, cells, collapse,
        min_donors, method, match_on, none, none, donor_relation, seed, match_weights, keep_observed
    ) %}
    {% do duckdeck._require_numbers(plan.input, 'impute', plan.impute) %}
    {% set matrix = duckdeck._probability_plan(plan, probability_cells, prior_strength) %}
    {% do duckdeck._prefix(plan.input, prefix, ['nonzero_probability']) %}
    {% do duckdeck._record_call(macro, dict(plan.summary, probability_cells=matrix.columns, prior_strength=prior_strength)) %}

    {% set key = duckdeck._quote(id) %}
    {% set status = duckdeck._quote(plan.prefix ~ 'imputation_status') %}
    {% set probability = duckdeck._quote(plan.prefix ~ 'nonzero_probability') %}
    {% set is_nonzero = duckdeck._is_nonzero(plan.donor_input, plan.impute) %}
    {# Two amounts imputed with one seed must not be zero together more often than by chance. #}
    {% set purpose = 'nonzero ' ~ (plan.impute | map('lower') | sort | join(',')) %}
    {% set second_stage = dict(
        plan,
        donor_conditions=plan.donor_conditions + [is_nonzero],
        recipient_conditions=plan.recipient_conditions + [key ~ ' in (select _id from _drawn where _is_drawn)'],
    ) %}

    {% set steps -%}
{{ duckdeck._opening(plan.input) }},

{{ duckdeck._donor_input_step(plan) }},

{{ duckdeck._probability_steps(plan, matrix) }},

{{ duckdeck._systematic_steps(plan, plan.input, purpose, [], duckdeck._cell_names(matrix.columns)) }},

{{ duckdeck._hot_deck_steps(second_stage) }}
    {%- endset %}
    {% set select -%}
{{ steps }}

select
    _completed.* replace (
        {%- for rule in plan.rules %}
        {%- set value = '_completed.' ~ duckdeck._quote(rule.name) %}
        {%- set code = duckdeck._code_column(plan.input, rule.name) %}
        case when _first_stage._is_zero{{ ' and ' ~ value ~ ' is null' if not plan.gaps.replaces }}{{ ' and _completed.' ~ code ~ ' is null' if code }}
            then {{ duckdeck._as_type_of(plan.input, rule.name, 0) }} else {{ value }} end as {{ duckdeck._quote(rule.name) }},
        {%- endfor %}
        case when _first_stage._is_zero then 'imputed' else {{ status }} end as {{ status }}
    ),
    {{ probability }}
from _completed
left join (select _id, not _is_drawn as _is_zero, _chance as {{ probability }} from _drawn) as _first_stage
    on _first_stage._id = _completed.{{ key }}
where {{ duckdeck._matching_checks(plan, plan.amounts) }}
    {%- endset %}

    {% do duckdeck._report_gaps(plan, select) %}
    {% do return(duckdeck._traced(
        select, plan.input, steps ~ ' select * from _matches', dict(plan.setup, probability_cells=probability_cells, prior_strength=prior_strength),
        duckdeck._imputation(plan, donor_column=plan.prefix ~ 'donor_id')
    )) %}
{% endmacro %}

{# Every row and column, filled from one donor a row, plus donor_id and imputation_status. #}
{% macro hot_deck(
    relation=none, id=none, impute=none, scale_by=none, prefix=none, recipients=none, donors=none,
    cells=none, collapse=none, min_donors=1, method=none, match_on=none, weight=none, max_uses=none,
    donor_relation=none, seed=none, match_weights=none, keep_observed=none
) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set plan = duckdeck._hot_deck_plan(
        'hot_deck', relation, id, impute, scale_by, prefix, recipients, donors, cells, collapse,
        min_donors, method, match_on, weight, max_uses, donor_relation, seed, match_weights, keep_observed
    ) %}
    {% do duckdeck._record_call('hot_deck', plan.summary) %}

    {% set steps -%}
{{ duckdeck._opening(plan.input) }},

{{ duckdeck._donor_input_step(plan) }},

{{ duckdeck._hot_deck_steps(plan) }}
    {%- endset %}
    {% set select -%}
{{ steps }}

select * from _completed
where {{ duckdeck._matching_checks(plan, plan.amounts) }}
    {%- endset %}

    {% do duckdeck._report_gaps(plan, select) %}
    {% do return(duckdeck._traced(select, plan.input, steps ~ ' select * from _matches', plan.setup, duckdeck._imputation(plan, donor_column=plan.prefix ~ 'donor_id'))) %}
{% endmacro %}

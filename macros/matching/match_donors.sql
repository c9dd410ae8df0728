{# One row a recipient: recipient_id, donor_id (null if none), cell_level, distance. #}
{% macro match_donors(
    relation=none, id=none, recipients=none, donors=none, cells=none, collapse=none, min_donors=1,
    method=none, match_on=none, weight=none, max_uses=none, donor_relation=none, seed=none,
    match_weights=none
) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set plan = duckdeck._matching_plan(
        'match_donors', relation, id, duckdeck._condition_argument('match_donors', 'recipients', recipients, true),
        donors, cells, collapse, min_donors, method, match_on, weight, max_uses, donor_relation, seed,
        match_weights
    ) %}
    {% do duckdeck._record_call('match_donors', plan.summary) %}

    {% set select -%}
{{ duckdeck._opening(plan.input) }},

{{ duckdeck._donor_input_step(plan) }},

{{ duckdeck._matching_steps(plan) }}

select recipient_id, donor_id, cell_level, distance{{ ', true as from_donor_relation' if plan.has_donor_relation else '' }} from _matches
-- no rows: this runs the checks, even if there is no recipient
union all
select null, null, null, null{{ ', null' if plan.has_donor_relation else '' }}
where not ({{ duckdeck._matching_checks(plan) }})
    {%- endset %}

    {% do duckdeck._report_unmatched(plan, select) %}
    {% do return(duckdeck._traced(select, plan.input, select, imputation=duckdeck._imputation(plan))) %}
{% endmacro %}

{% macro _hot_deck_select(plan, edits, reads=none) %}
    {% do plan.update(edits=duckdeck._donor_edits(plan, edits, reads)) %}
    {% for record in [plan.setup, plan.summary] if plan.edits %}
        {% do record.update(edits=edits) %}
    {% endfor %}
    {% set steps = duckdeck._donor_input_step(plan) ~ ",\n\n" ~ duckdeck._hot_deck_steps(plan) %}
    {% set rows = "select * from _completed\nwhere " ~ duckdeck._matching_checks(
        plan, plan.amounts
    ) %}
    {% set imputation = duckdeck._imputation(
        plan,
        donor_column=plan.prefix ~ "donor_id",
        has_independent_draws=plan.method == "random" and not plan.max_uses,
    ) %}
    {% set select = duckdeck._finish(
        plan, steps, rows, imputation, "select * from _matches", plan.setup
    ) %}
    {% do duckdeck._report_gaps(plan, select) %}
    {% if plan.edits %}
        {% do duckdeck._report_rows(
            "failed an edit with no value imputed. duckdeck.repair finds the wrong values",
            plan.status ~ " = 'observed' and " ~ duckdeck._fails_an_edit(plan),
            [],
            select,
        ) %}
    {% endif %}
    {% do return(select) %}
{% endmacro %}

{# hot_deck for a caller that goes on to adjust the rows that fail. One that has parsed the edits
   gives the columns that each `reads`, and sees to kept codes itself. `pairs` limits the search. #}
{% macro _hot_deck_to_adjust(relation, edits, arguments, reads=none, pairs=none) %}
    {% set absent = dict(method=none, match_on=none, match_weights=none, donor_relation=none) %}
    {% set plan = duckdeck._hot_deck_plan(
        "hot_deck", relation, dict(dict(absent, seed=none), **arguments)
    ) %}
    {% do plan.update({"pairs": pairs} if pairs else {}) %}
    {% do return(duckdeck._hot_deck_select(plan, edits, reads)) %}
{% endmacro %}

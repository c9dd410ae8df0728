{# For amounts that are often zero: draw zero or not, then take a donor whose amount is not zero. #}
{% macro two_stage_impute(
    relation=none,
    id=none,
    impute=none,
    scale_by=none,
    prefix=none,
    recipients=none,
    donors=none,
    cells=none,
    collapse=none,
    min_donors=1,
    method=none,
    match_on=none,
    donor_relation=none,
    seed=none,
    match_weights=none,
    probability_cells=none,
    prior_strength=none,
    keep_observed=none
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set plan = duckdeck._hot_deck_plan(
        "two_stage_impute",
        relation,
        dict(
            id=id,
            impute=impute,
            scale_by=scale_by,
            prefix=prefix,
            recipients=recipients,
            donors=donors,
            cells=cells,
            collapse=collapse,
            min_donors=min_donors,
            method=method,
            match_on=match_on,
            donor_relation=donor_relation,
            seed=seed,
            match_weights=match_weights,
            probability_cells=probability_cells,
            prior_strength=prior_strength,
            keep_observed=keep_observed,
        ),
        ["nonzero_probability"],
    ) %}
    {% do duckdeck._require_numbers(plan.input, "impute", plan.impute) %}
    {% set matrix = duckdeck._probability_plan(plan, probability_cells, prior_strength) %}
    {% do plan.summary.update(probability_cells=matrix.columns, prior_strength=prior_strength) %}
    {% set select = duckdeck._finish(
        plan,
        duckdeck._two_stage_steps(plan, matrix),
        duckdeck._two_stage_rows(plan),
        duckdeck._imputation(plan, donor_column=plan.prefix ~ "donor_id"),
        "select * from _matches",
        plan.setup,
    ) %}
    {% do duckdeck._report_gaps(plan, select) %}
    {% do return(select) %}
{% endmacro %}

{% macro _two_stage_impute_variances(plan) %}
    {% do return([] if plan.match_on else ["bootstrap"]) %}
{% endmacro %}

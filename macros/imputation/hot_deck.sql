{# Every row and column, filled from one donor a row, plus donor_id and imputation_status. #}
{% macro hot_deck(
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
    weight=none,
    max_uses=none,
    donor_relation=none,
    seed=none,
    match_weights=none,
    keep_observed=none,
    edits=none
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set plan = duckdeck._hot_deck_plan(
        "hot_deck",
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
            weight=weight,
            max_uses=max_uses,
            donor_relation=donor_relation,
            seed=seed,
            match_weights=match_weights,
            keep_observed=keep_observed,
        ),
    ) %}
    {% set select = duckdeck._hot_deck_select(plan, edits) %}
    {% if edits is not none %}
        {% do duckdeck._report_rows(
            "got a donor's values that fail an edit ("
            ~ plan.prefix
            ~ "imputation_status is 'fails_edits'). In a Python model, hot_deck adjusts them",
            plan.status ~ " = 'fails_edits'",
            [],
            select,
        ) %}
    {% endif %}
    {% do return(select) %}
{% endmacro %}

{% macro _hot_deck_variances(plan) %}
    {% do return(
        ["donor_reuse"]
        if plan.match_on or plan.max_uses
        else ["rao_shao", "donor_reuse", "bootstrap"]
    ) %}
{% endmacro %}

{# The same rows, with each gap filled by its row's `scale_by` times the cell's ratio of sums. #}
{% macro ratio_impute(
    relation=none,
    id=none,
    impute=none,
    scale_by=none,
    cells=none,
    weight=none,
    collapse=none,
    min_donors=1,
    donors=none,
    prefix=none,
    recipients=none,
    keep_observed=none
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% do duckdeck._text_argument("ratio_impute", "scale_by", scale_by, "a column's name") %}
    {% set plan = duckdeck._filling_plan(
        "ratio_impute",
        relation,
        dict(
            id=id,
            impute=impute,
            scale_by=scale_by,
            cells=cells,
            weight=weight,
            collapse=collapse,
            min_donors=min_donors,
            donors=donors,
            prefix=prefix,
            recipients=recipients,
            keep_observed=keep_observed,
        ),
    ) %}
    {% do duckdeck._require_numbers(
        plan.input, "a ratio", plan.amounts + ([weight] if weight else [])
    ) %}
    {% do plan.summary.update(cell_columns=plan.cell_columns) %}
    {% if recipients is not none %}
        {% do plan.summary.update(recipients=recipients, keep_observed=keep_observed) %}
    {% endif %}
    {% set select = duckdeck._finish(
        plan,
        duckdeck._ratio_steps(plan),
        duckdeck._pooled_rows(plan),
        duckdeck._imputation(plan, method="ratio"),
        "select _id as recipient_id, _level as cell_level from _fills",
        plan.setup,
    ) %}
    {% do duckdeck._report_gaps(plan, select) %}
    {% do return(select) %}
{% endmacro %}

{% macro _ratio_impute_variances(plan) %} {% do return(["rao_shao", "bootstrap"]) %} {% endmacro %}

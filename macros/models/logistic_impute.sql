{# The same rows, with the nulls of one column filled by a logistic model's chance, or a draw at
   it. #}
{% macro logistic_impute(
    relation=none,
    id=none,
    impute=none,
    coefficients=none,
    outcome=none,
    method="fractional",
    seed=none,
    prefix=none
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set macro = "logistic_impute" %}
    {% set names = duckdeck._names_argument(macro, "impute", impute, true) %}
    {% if names[1:] or method not in ("fractional", "zero_one") %}
        {% do duckdeck._refuse(
            macro,
            "impute must name one column, and method must be 'fractional' or 'zero_one'.",
        ) %}
    {% endif %}
    {% set plan = duckdeck._scoring_plan(macro, relation, id, coefficients, outcome, seed) %}
    {% if not plan.terms %}
        {% do return(duckdeck._unbuilt(plan.macro, "coefficients")) %}
    {% endif %}
    {% if not plan.is_logistic %}
        {% do duckdeck._refuse(
            macro,
            "the coefficients are of a least-squares fit. Use duckdeck.score for those.",
        ) %}
    {% elif not plan.has_full_fit %}
        {% do duckdeck._refuse(
            macro,
            "the coefficients lack replicate 0, the full fit. Use duckdeck.score for the others.",
        ) %}
    {% endif %}
    {% do duckdeck._refuse_imputed(
        macro,
        names,
        "the model's predictors",
        plan.terms | map(attribute="variable") | list,
    ) %}
    {% do duckdeck._refuse_imputed(macro, names, "id", plan.input.id_columns) %}
    {% set prefix = duckdeck._prefix(plan.input, prefix, ["imputation_status"], may_number=true) %}
    {% set settled = {"impute": names, "method": method, "seed": plan.seed, "prefix": prefix} %}
    {% do plan.update(
        settled,
        summary=dict(settled, id=duckdeck._given_id(plan.input)),
        column=duckdeck._quote(duckdeck._column(plan.input, names[0]).name),
        status=duckdeck._quote(prefix ~ "imputation_status"),
    ) %}
    {% set select = duckdeck._finish(
        plan,
        duckdeck._logistic_steps(plan),
        duckdeck._logistic_rows(plan),
        duckdeck._imputation(plan),
    ) %}
    {% do duckdeck._report_rows(
        "could not be filled, as a predictor is null",
        plan.status ~ " = 'no_donor'",
        [],
        select,
    ) %}
    {% do return(select) %}
{% endmacro %}

{# Every row once for each `replicate`, imputed by the approximate Bayesian bootstrap (Rubin and
   Schenker, 1986): each replicate's donors are first drawn with replacement from the real ones. #}
{% macro multiple_impute(relation=none, imputation=none, setup=none, replicates=20, seed=none) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set macro = "multiple_impute" %}
    {% set imputer = duckdeck._imputer(
        duckdeck._read_input(macro, relation, step="_source"), imputation, setup
    ) %}
    {% set input = dict(imputer.input, returns_working_id=imputer.input.id_columns | length > 1) %}
    {% set count = duckdeck._whole_argument(macro, "replicates", replicates, 2, 1000) %}
    {% set seed = duckdeck._seed(macro, seed) %}
    {% if not imputer.description.has_independent_draws %}
        {% do duckdeck._refuse(
            macro,
            "Rubin's rules need donors that are drawn independently. "
            "Use hot_deck with method='random'"
            ~ " and no max_uses, or give this imputation to estimate.",
        ) %}
    {% endif %}
    {% do duckdeck._refuse_output_names(macro, input.columns, ["replicate"]) %}
    {% set description = dict(imputer.description, macro=macro, seed=seed, variance_methods=[]) %}
    {% set plan = dict(
        input=input,
        gaps=none if imputer.is_own else imputer.gaps,
        summary={
            "id": description.id,
            "impute": imputer.impute,
            "levels": imputer.levels,
            "replicates": count,
            "seed": seed,
            "prefix": description.status_column.removesuffix("imputation_status"),
        },
    ) %}
    {# The analyst's macro may change columns that its set-up does not name. #}
    {% set changed = duckdeck._comparable_columns(imputer) if imputer.is_own else imputer.impute %}
    {% set select = duckdeck._finish(
        plan,
        duckdeck._replicating_steps(imputer, count, seed),
        duckdeck._replicated_rows(imputer, count),
        description,
        changes=duckdeck._imputed_changes(plan, dict(description, impute=changed)),
    ) %}
    {% do duckdeck._report_rows(
        "found no donor, counted once for each replicate",
        imputer.status ~ " = 'no_donor'",
        imputer.levels[0],
        select,
    ) %}
    {% do duckdeck._report_replacing(imputer, select) %}
    {% do return(select) %}
{% endmacro %}

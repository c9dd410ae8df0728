{# Ho and Wong's variances and mean square errors, for individual values and for their average.

   The relation has a row for each record and replicate; replicate 0 is the original model. #}
{% macro imputation_error(
    relation=none,
    id=none,
    imputed=none,
    truth=none,
    pseudo_copies=none,
    by=none,
    replicate="replicate"
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set macro = "imputation_error" %}
    {% set input = duckdeck._identified(duckdeck._read_input(macro, relation), id, false) %}
    {% for argument, name in [("imputed", imputed), ("truth", truth), ("replicate", replicate)] %}
        {% do duckdeck._column_argument(input, argument, name) %}
    {% endfor %}
    {% set is_copy = duckdeck._condition_argument(macro, "pseudo_copies", pseudo_copies, true) %}
    {% set by = duckdeck._names_argument(macro, "by", by) %}
    {% for name in by %} {% do duckdeck._column(input, name) %} {% endfor %}
    {% do duckdeck._refuse_output_names(
        macro,
        by,
        [
            "statistic",
            "records",
            "pseudo_copies",
            "replicates",
            "true_mean",
            "imputed_mean",
            "pseudo_true_mean",
            "pseudo_imputed_mean",
            "variance",
            "mse_1",
            "mse_2",
            "mse_3",
            "true_mse",
            "caution",
        ],
    ) %}
    {% set summary = {
        "id": duckdeck._given_id(input),
        "imputed": imputed,
        "truth": truth,
        "pseudo_copies": is_copy,
        "by": by,
    } %}
    {% set plan = dict(
        summary,
        summary=summary,
        input=input,
        cells=duckdeck._cell_names(by),
        is_copy=is_copy,
        replicate=replicate,
    ) %}
    {% do return(
        duckdeck._finish(
            plan, duckdeck._error_value_steps(plan), duckdeck._error_rows(plan)
        )
    ) %}
{% endmacro %}

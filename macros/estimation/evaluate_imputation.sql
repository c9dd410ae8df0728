{# Hides known values, imputes them, and scores the result: a row for each column. #}
{% macro evaluate_imputation(
    relation=none,
    imputation=none,
    setup=none,
    hide=0.2,
    columns=none,
    weight=none,
    correlate_with=none,
    seed=none
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set macro = "evaluate_imputation" %}
    {% set imputer = duckdeck._imputer(
        duckdeck._read_input(macro, relation, step="_source"), imputation, setup
    ) %}
    {% set input = imputer.input %}
    {% set blanked = duckdeck._names_argument(macro, "columns", imputer.impute or columns, true) %}
    {% set scored = duckdeck._names_argument(macro, "columns", columns) or blanked %}
    {% set others = duckdeck._names_argument(macro, "correlate_with", correlate_with) %}
    {% for name in scored if name | lower not in blanked | map('lower') | list %}
        {% do duckdeck._refuse(
            macro, "columns names '" ~ name ~ "', which the set-up does not impute."
        ) %}
    {% endfor %}
    {% do duckdeck._require_amounts(input, "a score", scored + others) %}
    {% do duckdeck._number_argument(input, "weight", weight, required=false) %}
    {% if hide is not string and not (duckdeck._is_finite_number(hide) and 0 < hide < 1) %}
        {% do duckdeck._refuse(
            macro, "hide must be a share between 0 and 1, or a SQL condition in quotes."
        ) %}
    {% endif %}
    {% set seed = duckdeck._seed(macro, seed) %}
    {% set id = duckdeck._quote(imputer.id) %}
    {% set is_hidden = (
        duckdeck._expression(duckdeck._condition_argument(macro, "hide", hide))
        ~ " is true"
        if hide is string
        else duckdeck._uniform(
            "(" ~ duckdeck._draw_key(id, duckdeck._column(input, imputer.id)) ~ ")",
            seed,
            "hide",
        )
        ~ " < "
        ~ hide
    ) %}
    {% set plan = dict(
        input=input,
        imputer=imputer,
        weight=weight,
        blanked=blanked,
        scored=scored,
        others=others,
        is_hidden=is_hidden,
        recipients=duckdeck._condition_argument(
            macro, "recipients", setup.get("recipients")
        ),
        summary={
            "imputation": imputer.name,
            "setup": setup,
            "hide": hide,
            "weight": weight,
            "seed": seed,
        },
    ) %}
    {% set select = duckdeck._finish(
        plan, duckdeck._hiding_steps(plan), duckdeck._score_rows(plan)
    ) %}
    {% do duckdeck._report_rows(
        "of scores left out hidden values that could not be imputed; see the column unfilled",
        "unfilled > 0",
        [],
        select,
    ) %}
    {% do return(select) %}
{% endmacro %}

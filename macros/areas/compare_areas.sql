{# A row an area and variable: the total by the area weights beside the known one. #}
{% macro compare_areas(
    weights=none,
    sample=none,
    targets=none,
    id=none,
    weight=none,
    area=none,
    variables=none
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set macro = "compare_areas" %}
    {% set input = duckdeck._identified(
        duckdeck._read_input(macro, weights, "weights"), id, false
    ) %}
    {% set records = duckdeck._identified(duckdeck._read_input(macro, sample, "sample"), id) %}
    {% set known = duckdeck._read_input(macro, targets, "targets") %}
    {% for side in [input, known] %}
        {% do duckdeck._column_argument(side, "area", area) %}
    {% endfor %}
    {% do duckdeck._require_alike(input, records, input.id_columns) %}
    {% do duckdeck._require_alike(input, known, [area]) %}
    {% do duckdeck._number_argument(input, "weight", weight) %}
    {% set variables = duckdeck._names_argument(macro, "variables", variables, true) %}
    {% for side in [records, known] %}
        {% do duckdeck._require_amounts(side, "variables", variables) %}
    {% endfor %}
    {% do duckdeck._refuse_output_names(
        macro,
        [area],
        [
            "variable",
            "estimate",
            "actual",
            "relative_difference",
            "ablog_estimate",
            "ablog_actual",
            "records",
        ],
    ) %}
    {% set summary = {
        "id": duckdeck._given_id(input),
        "weight": weight,
        "area": area,
        "variables": variables,
    } %}
    {% set plan = dict(summary, summary=summary, input=input, records=records, known=known) %}
    {% do return(
        duckdeck._finish(
            plan, duckdeck._comparison_steps(plan), duckdeck._comparison_rows(plan)
        )
    ) %}
{% endmacro %}

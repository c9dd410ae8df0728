{# A population's counts by area, clique and cell: all that area_weights needs of it. #}
{% macro clique_tables(population=none, area=none, cliques=none, weight=none) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set macro = "clique_tables" %}
    {% set input = duckdeck._read_input(macro, population, "population") %}
    {% do duckdeck._column_argument(input, "area", area) %}
    {% do duckdeck._number_argument(input, "weight", weight, required=false) %}
    {% set cliques = duckdeck._cliques_argument(macro, cliques) %}
    {% if cliques is none %} {% do return(duckdeck._unbuilt(macro, "cliques")) %} {% endif %}
    {% set variables = duckdeck._clique_variables(macro, cliques, area) %}
    {% for name in variables %} {% do duckdeck._column(input, name) %} {% endfor %}
    {% set order = duckdeck._junction_order(macro, cliques) %}
    {% set summary = {
        "area": area,
        "cliques": order | map(attribute="clique") | list,
        "weight": weight,
    } %}
    {% set plan = dict(summary, summary=summary, input=input, variables=variables, order=order) %}
    {% do return(
        duckdeck._finish(plan, duckdeck._clique_steps(plan), duckdeck._clique_rows(plan))
    ) %}
{% endmacro %}

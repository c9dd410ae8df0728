{# Each variable's bands, from the lowest up. #}
{% macro _listed_bands(input, table) %}
    {% set macro = input.macro %}
    {% for name in ["variable", "source_column", "category", "above", "up_to"] %}
        {% do duckdeck._column(table, name) %}
    {% endfor %}
    {% set variables = {} %}
    {% for variable, source, category, above, up_to in run_query(
        "select variable, source_column, cast(category as varchar),  "
        ~ "nullif(cast(above as double), cast('-inf' as double)), "
        "nullif(cast(up_to as double), cast('inf' as double)) from ("
        ~ table.select
        ~ "\n) order by 1, 4 nulls first"
    ).rows %}
        {% set earlier = variables.setdefault(variable, []) %}
        {% if none in (variable, source, category) or (
            none not in (above, up_to) and not above < up_to
        ) or (
            earlier
            and (
                source != earlier[-1].source
                or none in (above, earlier[-1].up_to)
                or above < earlier[-1].up_to
            )
        ) %}
            {% do duckdeck._refuse(
                macro,
                "the bands of '"
                ~ variable
                ~ "' go wrong at category "
                ~ category
                ~ ". They need one source_column, a category each, "
                "and ranges that neither overlap nor are empty.",
            ) %}
        {% elif variable | lower in input.columns %}
            {% do duckdeck._refuse(
                macro,
                "the relation already has a column '"
                ~ variable
                ~ "'. Rename it, or the variable.",
            ) %}
        {% endif %}
        {% do duckdeck._require_amounts(input, "a band", [source]) %}
        {% do earlier.append(
            {"source": source, "category": category, "above": above, "up_to": up_to}
        ) %}
    {% endfor %}
    {% do duckdeck._names_argument(macro, "bands", variables.keys() | list, true) %}
    {% do return(variables) %}
{% endmacro %}

{# The factors of p(area | x): one for each clique of the model, and of each coarser one.
   None if what they depend on is not built yet. #}
{% macro _area_model(input, counts, area, cliques, collapse) %}
    {% set macro = input.macro %}
    {% for name in ["clique", "cell_count", "format_version"] %}
        {% do duckdeck._column(counts, name) %}
    {% endfor %}
    {# A select may be a call of clique_tables, which must not scan the population twice for
       nothing. #}
    {% set tabulated = (
        duckdeck._tabulated_cliques(counts)
        if counts.columns and (cliques is none or not counts.is_select)
        else none
    ) %}
    {% if cliques is none and not counts.columns and counts.is_name %}
        {% do duckdeck._refuse(
            macro, "give cliques too: they cannot be read from tables that are a CTE."
        ) %}
    {% endif %}
    {% set cliques = tabulated if cliques is none else duckdeck._cliques_argument(macro, cliques) %}
    {% if cliques is none %} {% do return(none) %} {% endif %}
    {% set variables = duckdeck._clique_variables(macro, cliques, area) | map("lower") | sort %}
    {% for name in variables %}
        {% do duckdeck._column(input, name) %} {% do duckdeck._column(counts, name) %}
    {% endfor %}
    {% set cliques = duckdeck._maximal(cliques) %}
    {% set levels = duckdeck._coarser_levels(macro, cliques, variables, collapse) %}

    {% set factors = [] %}
    {% for kept in [variables] + levels %}
        {% set level = loop.index0 %}
        {% set narrowed = [] %}
        {% for clique in cliques %}
            {% do narrowed.append(clique | select("in", kept) | list) %}
        {% endfor %}
        {% set order = duckdeck._junction_order(macro, narrowed) %}
        {% for part in order %}
            {% set holders = [] %}
            {% for table in tabulated or cliques if duckdeck._is_within(part.clique, table) %}
                {% do holders.append(table) %}
            {% endfor %}
            {% if not holders %}
                {% do duckdeck._refuse(
                    macro,
                    "no table holds the clique "
                    ~ part.clique
                    ~ ". They are of "
                    ~ tabulated
                    ~ ".",
                ) %}
            {% endif %}
            {% do factors.append(
                dict(part, level=level, table=tojson(holders[0]), factors=order | length)
            ) %}
        {% endfor %}
    {% endfor %}
    {% do return(
        {
            "macro": macro,
            "variables": variables,
            "cliques": cliques,
            "collapse": levels,
            "factors": factors,
        }
    ) %}
{% endmacro %}

{% macro _tabulated_cliques(counts) %}
    {% set found = run_query(
        "select distinct clique, format_version from (" ~ counts.select ~ "\n) order by 1"
    ).rows %}
    {% if not found %}
        {% do duckdeck._refuse(counts.macro, "the tables have no rows. Check the population.") %}
    {% endif %}
    {% set cliques = [] %}
    {% for label, version in found %}
        {% if version != 1 or label is not string or not label.startswith("[") %}
            {% do duckdeck._refuse(
                counts.macro,
                "the tables are in a format that this version does not know. "
                "Upgrade duckdeck, or make them again.",
            ) %}
        {% endif %}
        {% do cliques.append(fromjson(label)) %}
    {% endfor %}
    {% do return(cliques) %}
{% endmacro %}

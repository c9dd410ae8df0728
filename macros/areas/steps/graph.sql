{# Cliques: reading them, and putting them in a junction order. Names are compared in lower case. #}
{# Lists of names, from lists or from the last step of pyengine.search_graph. None if that is not
   built yet. #}
{% macro _cliques_argument(macro, cliques) %}
    {% if cliques is string or cliques.identifier is defined %}
        {% set steps = duckdeck._read_input(macro, cliques, "cliques") %}
        {% if not steps.columns and cliques is string and not steps.is_select %}
            {% do duckdeck._refuse(
                macro,
                "cliques must be lists of names, such as [['a', 'b'], ['b', 'c']], "
                "or a ref() to the steps of a search.",
            ) %}
        {% elif not steps.columns %} {% do return(none) %}
        {% endif %}
        {% for name in ["step", "cliques"] %} {% do duckdeck._column(steps, name) %} {% endfor %}
        {% set last = run_query(
            "with steps as ("
            ~ steps.select
            ~ "\n) select cliques from steps where step = (select max(step) from steps)"
        ).rows %}
        {% if last | length != 1 %}
            {% do duckdeck._refuse(macro, "the cliques must be the steps of exactly one search.") %}
        {% endif %}
        {% set cliques = fromjson(last[0][0]) %}
    {% endif %}
    {% if cliques is not iterable or not cliques | list or cliques | select("string") | list %}
        {% do duckdeck._refuse(
            macro,
            "cliques must be lists of names, such as [['a', 'b'], ['b', 'c']], not "
            ~ (cliques | pprint)
            ~ ".",
        ) %}
    {% endif %}
    {% set checked = [] %}
    {% for clique in cliques %}
        {% do checked.append(duckdeck._names_argument(macro, "a clique", clique)) %}
    {% endfor %}
    {% do return(checked) %}
{% endmacro %}

{% macro _is_within(names, others) %}
    {% do return(not names | reject("in", others) | list) %}
{% endmacro %}

{# The cliques that lie in no other, sorted so that the order in which they were given cannot
   matter. #}
{% macro _maximal(cliques) %}
    {% set sorted = [] %}
    {% for clique in cliques %} {% do sorted.append(clique | map("lower") | sort) %} {% endfor %}
    {% set kept = [] %}
    {% for clique in sorted | sort if clique not in kept %}
        {% for other in sorted if other != clique and duckdeck._is_within(clique, other) %}
        {% else %} {% do kept.append(clique) %}
        {% endfor %}
    {% endfor %}
    {% do return(kept) %}
{% endmacro %}

{# The variables of some cliques, once each, as first spelt. #}
{% macro _clique_variables(macro, cliques, area) %}
    {% set names = cliques | sum(start=[]) | unique | list %}
    {% if area | lower in names | map("lower") | list %}
        {% do duckdeck._refuse(
            macro,
            "every clique is crossed with the area, so leave '" ~ area ~ "' out of them.",
        ) %}
    {% endif %}
    {% do duckdeck._refuse_output_names(
        macro, names + [area], ["clique", "cell_count", "format_version"]
    ) %}
    {% do return(names) %}
{% endmacro %}

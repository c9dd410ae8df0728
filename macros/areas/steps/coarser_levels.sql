{# Ever fewer variables, down to none. By default those in the fewest cliques go first. #}
{% macro _coarser_levels(macro, cliques, variables, collapse) %}
    {% set levels = [] %}
    {% if collapse is none %}
        {% set ranked = [] %}
        {% for name in variables %}
            {% do ranked.append((-((cliques | sum(start=[])).count(name)), name)) %}
        {% endfor %}
        {% for size in range(variables | length) | reverse %}
            {% do levels.append((ranked | sort)[:size] | map("last") | list) %}
        {% endfor %}
        {% do return(levels) %}
    {% elif collapse is string or collapse is not iterable or collapse | select("string") | list %}
        {% do duckdeck._refuse(
            macro, "collapse must be lists of names, such as [['a', 'b'], ['a']]."
        ) %}
    {% endif %}
    {% for level in collapse %}
        {% do levels.append(
            duckdeck._names_argument(macro, "a level of collapse", level)
            | map("lower")
            | list
        ) %}
        {% for name in levels[-1] if name not in variables %}
            {% do duckdeck._refuse(
                macro, "collapse names '" ~ name ~ "', which is in no clique."
            ) %}
        {% endfor %}
    {% endfor %}
    {% do return(levels if [] in levels else levels + [[]]) %}
{% endmacro %}

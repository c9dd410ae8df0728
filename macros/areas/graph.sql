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

{# Each clique with its separator: what it shares with those before it. Taking the largest overlap
   next finds a junction order if there is one (Tarjan and Yannakakis, 1984). #}
{% macro _junction_order(macro, cliques) %}
    {% set left = duckdeck._maximal(cliques) %}
    {% set order = [] %}
    {% set seen = [] %}
    {% for _ in range(left | length) %}
        {% set overlaps = [] %}
        {% for clique in left %}
            {% do overlaps.append(clique | select("in", seen) | list | length) %}
        {% endfor %}
        {% set clique = left.pop(overlaps.index(overlaps | max)) %}
        {% set separator = clique | select("in", seen) | list %}
        {% for earlier in order if duckdeck._is_within(separator, earlier.clique) %}
        {% else %}
            {% if order %} {% do duckdeck._refuse_cycle(macro, duckdeck._maximal(cliques)) %}
            {% endif %}
        {% endfor %}
        {% do order.append({"clique": clique, "separator": separator}) %}
        {% do seen.extend(clique) %}
    {% endfor %}
    {% do return(order) %}
{% endmacro %}

{% macro _refuse_cycle(macro, cliques) %}
    {% set joined = {} %}
    {% for clique in cliques %}
        {% for name in clique %}
            {% do joined.update({name: (joined.get(name, []) + clique) | unique | sort}) %}
        {% endfor %}
    {% endfor %}

    {# A shortest way round, between two neighbours of a variable, has no chord. #}
    {% for name, near in joined.items() %}
        {% for start in near %}
            {% for end in near if end not in joined[start] %}
                {% set paths = {start: [name, start]} %}
                {% for length in range(2, joined | length) %}
                    {% for last, path in paths.items() | list if path | length == length %}
                        {% for next in joined[last] if next not in paths and (next == end or next not in near) %}
                            {% do paths.update({next: path + [next]}) %}
                        {% endfor %}
                    {% endfor %}
                {% endfor %}
                {% if end in paths %}
                    {% do duckdeck._refuse(
                        macro,
                        "the cliques are not decomposable: the cycle "
                        ~ ((paths[end] + [name]) | join(" - "))
                        ~ " has no chord. Put its variables in one clique, "
                        "or take one of its edges out.",
                    ) %}
                {% endif %}
            {% endfor %}
        {% endfor %}
    {% endfor %}

    {# With no such cycle, some variables are all joined in pairs and yet share no clique. #}
    {% set left = joined.keys() | list %}
    {% for _ in joined %}
        {% for name in left | list %}
            {% set family = joined[name] | select("in", left) | list %}
            {% for member in family if not duckdeck._is_within(family, joined[member]) %}
            {% else %}
                {% for clique in cliques if duckdeck._is_within(family, clique) %}
                {% else %}
                    {% do duckdeck._refuse(
                        macro,
                        "the cliques are not decomposable: the cycle "
                        ~ ((family + family[:1]) | join(" - "))
                        ~ " lies in no one clique. Put its variables in one, "
                        "or take one of its edges out.",
                    ) %}
                {% endfor %}
                {% do left.remove(name) %}
            {% endfor %}
        {% endfor %}
    {% endfor %}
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

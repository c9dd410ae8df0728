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
                        {% for next in joined[last]
                            if next not in paths and (next == end or next not in near) %}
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

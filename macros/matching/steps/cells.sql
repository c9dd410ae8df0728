{# The rows, who among them may give, and the cells in which they do. `summary` is what goes on
   record. #}
{% macro _donor_plan(macro, relation, arguments) %}
    {% set input = duckdeck._identified(
        dict(duckdeck._read_input(macro, relation), allows_codes=true), arguments.id
    ) %}
    {% do duckdeck._text_argument(
        macro, "weight", arguments.get("weight"), "a column's name", false
    ) %}
    {% set levels = duckdeck._cell_levels(
        macro, arguments.get("cells"), arguments.get("collapse")
    ) %}
    {% set summary = {
        "id": duckdeck._given_id(input),
        "levels": levels,
        "weight": arguments.get("weight"),
        "donors": duckdeck._condition_argument(macro, "donors", arguments.get("donors")),
        "min_donors": duckdeck._whole_argument(
            macro, "min_donors", arguments.get("min_donors", 1), 1
        ),
    } %}
    {% set cell_columns = levels | sum(start=[]) | unique | list %}
    {% for name in cell_columns %} {% do duckdeck._column(input, name) %} {% endfor %}
    {% do return(
        dict(
            summary,
            summary=summary,
            macro=macro,
            input=input,
            id=input.id,
            cell_columns=cell_columns,
        )
    ) %}
{% endmacro %}

{% macro _cell_levels(macro, cells, collapse) %}
    {% set levels = [duckdeck._names_argument(macro, "cells", cells)] %}
    {% for level in ([collapse] if collapse is string or collapse is number else collapse or []) %}
        {% if level is string or level is not iterable %}
            {% do duckdeck._refuse(
                macro,
                "collapse must be a list of lists, one for each level: [['a', 'b'], ['a']].",
            ) %}
        {% endif %}
        {% do levels.append(duckdeck._names_argument(macro, "collapse", level)) %}
    {% endfor %}
    {% if levels[1:] and not levels[0] %}
        {% do duckdeck._refuse(
            macro, "collapse has nothing to collapse. Give the finest level as cells."
        ) %}
    {% endif %}
    {% do return(levels) %}
{% endmacro %}

{# The columns that every level names. #}
{% macro _uncrossed(levels) %}
    {% set names = [] %}
    {% for name in levels[0] %}
        {% set lacking = [] %}
        {% for level in levels if name | lower not in level | map('lower') | list %}
            {% do lacking.append(level) %}
        {% endfor %}
        {% if not lacking %} {% do names.append(name) %} {% endif %}
    {% endfor %}
    {% do return(names) %}
{% endmacro %}

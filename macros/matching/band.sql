{# The class of a value, from 1 to len(edges) + 1. Each class includes its upper edge. #}
{% macro band(value=none, edges=none) %}
    {% if not execute %} {% do return("null") %} {% endif %}
    {% do duckdeck._text_argument("band", "value", value, "a SQL expression in quotes") %}
    {% if edges is string or edges is not iterable or not edges | list %}
        {% do duckdeck._refuse("band", "edges must be a list, such as [10000, 50000].") %}
    {% endif %}
    {% set edges = edges | list %}
    {% set amount = duckdeck._expression(value) %}
    {% set branches = [] %}
    {% for edge in edges %}
        {% set is_date = edge.isoformat is defined or (
            edge is string and edge | length == 10 and edge[4] == "-" and edge[7] == "-"
        ) %}
        {% if not is_date and not duckdeck._is_finite_number(edge) %}
            {% do duckdeck._refuse(
                "band",
                "each edge must be a number or a date, not " ~ (edge | pprint) ~ ".",
            ) %}
        {% endif %}
        {% if not loop.first and (
            (edge is number) != (loop.previtem is number)
            or (
                edge | string <= loop.previtem | string
                if is_date
                else edge <= loop.previtem
            )
        ) %}
            {% do duckdeck._refuse(
                "band",
                "edges must increase, and " ~ edge ~ " follows " ~ loop.previtem ~ ".",
            ) %}
        {% endif %}
        {% do branches.append(
            "when "
            ~ amount
            ~ " <= "
            ~ (duckdeck._literal(edge) if is_date else edge)
            ~ " then "
            ~ loop.index
        ) %}
    {% endfor %}
    {# NaN sorts above every number, so it would pass for the top class. #}
    {% set not_a_number = duckdeck._literal(
        "duckdeck.band: " ~ value ~ " is NaN. Make it null or a number."
    ) %}
    {% do return(
        "case\n        "
        ~ (branches | join("\n        "))
        ~ "\n        when isnan(try_cast("
        ~ amount
        ~ " as double)) then error("
        ~ not_a_number
        ~ ")"
        ~ "\n        when "
        ~ amount
        ~ " is not null then "
        ~ (edges | length + 1)
        ~ "\n    end"
    ) %}
{% endmacro %}

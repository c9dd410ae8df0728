{# An input's columns and their types. #}
{% macro _kind_of_type(type) %}
    {% set base = "" if type.endswith("]") else (type | upper).split("(")[0] %}
    {% do return(
        "integer"
        if base.endswith(("INT", "INTEGER"))
        else (
            "float"
            if base in ("DOUBLE", "FLOAT", "REAL")
            else (
                "decimal"
                if base in ("DECIMAL", "NUMERIC")
                else (
                    "date"
                    if base == "DATE"
                    else (
                        "timestamp"
                        if base.startswith("TIMESTAMP")
                        else (
                            "boolean"
                            if base == "BOOLEAN"
                            else (
                                "text"
                                if base in ("VARCHAR", "TEXT", "STRING", "ENUM", "UUID")
                                else "other"
                            )
                        )
                    )
                )
            )
        )
    ) %}
{% endmacro %}

{# A column's name as the table spells it, its type and its kind. #}
{% macro _column(input, name) %}
    {% if not input.columns %}
        {% do return({"name": name, "type": none, "kind": "unknown"}) %}
    {% endif %}
    {% if name | lower not in input.columns %}
        {% set known = input.columns.values() | map(attribute="name") | list %}
        {% do duckdeck._refuse(
            input.macro,
            "the "
            ~ input.argument
            ~ " has no column '"
            ~ name
            ~ "'."
            ~ (
                duckdeck._did_you_mean(name, known)
                or " It has: "
                ~ (known[:30] | join(", "))
                ~ (", ..." if known[30:] else ".")
            ),
        ) %}
    {% endif %}
    {% do return(input.columns[name | lower]) %}
{% endmacro %}

{% macro _is_number(column) %}
    {% do return(column.kind in ("integer", "decimal", "float", "unknown")) %}
{% endmacro %}

{% macro _require_numbers(input, argument, names) %}
    {% for name in names if not duckdeck._is_number(duckdeck._column(input, name)) %}
        {% do duckdeck._refuse(
            input.macro,
            argument
            ~ " needs numbers, and '"
            ~ name
            ~ "' is "
            ~ duckdeck._column(input, name).type
            ~ ". Cast it, or mend the values that are not numbers.",
        ) %}
    {% endfor %}
{% endmacro %}

{# Numbers, or flags that count as 0 and 1. #}
{% macro _require_amounts(input, argument, names) %}
    {% for name in names if duckdeck._column(input, name).kind != 'boolean' %}
        {% do duckdeck._require_numbers(input, argument, [name]) %}
    {% endfor %}
{% endmacro %}

{# A value in the type of one of the input's columns. #}
{% macro _as_type_of(input, name, value) %}
    {% set type = duckdeck._column(input, name).type %}
    {% do return(
        "cast(" ~ value ~ " as " ~ type ~ ")"
        if type
        else "cast_to_type("
        ~ value
        ~ ", (select "
        ~ duckdeck._quote(name)
        ~ " from _input limit 0))"
    ) %}
{% endmacro %}

{# Keys that cannot match between two inputs. DuckDB would join '01' to 1, and neither to '1'. #}
{% macro _require_alike(input, other, names, their_names=none) %}
    {% for name in names %}
        {% set ours = duckdeck._column(input, name) %}
        {% set theirs = duckdeck._column(other, (their_names or names)[loop.index0]) %}
        {% if ours.kind != theirs.kind and "unknown" not in (ours.kind, theirs.kind) and not (
            duckdeck._is_number(ours) and duckdeck._is_number(theirs)
        ) %}
            {% do duckdeck._refuse(
                input.macro,
                "'"
                ~ name
                ~ "' is "
                ~ ours.type
                ~ " in the "
                ~ input.argument
                ~ " and "
                ~ theirs.type
                ~ " in the "
                ~ other.argument
                ~ ", and a code such as '01' is not the number 1. Give them one type.",
            ) %}
        {% endif %}
    {% endfor %}
{% endmacro %}

{# The same check inside the query, for inputs whose types cannot be looked up. #}
{% macro _typed_alike(input, step, other, their_step, name) -%}
    {%- set is_text = (
        "select typeof(min("
        ~ duckdeck._quote(name)
        ~ ")) = 'VARCHAR' as _is_text from "
    ) -%}
    {{
        (
            "true"
            if input.columns and other.columns
            else duckdeck._no_rows(
                input.macro,
                "(" ~ is_text ~ step ~ ")",
                "_is_text != (" ~ is_text ~ their_step ~ ")",
                "is text in only one of the "
                ~ input.argument
                ~ " and the "
                ~ other.argument
                ~ ". Give them one type.",
                count=duckdeck._literal(duckdeck._quote(name)),
            )
        )
    }}
{%- endmacro %}

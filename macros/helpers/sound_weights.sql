{% macro _sound_weights(macro, donors, weight) -%}
    {{
        duckdeck._no_bad_weights(
            macro,
            donors,
            "_weight",
            "donor(s)",
            weight,
            "Mend them, or leave them out with donors.",
        )
    }}
{%- endmacro %}

{% macro _sound_weight_column(input, step, weight) -%}
    {{
        duckdeck._no_bad_weights(
            input.macro,
            step,
            duckdeck._known_value(input, weight),
            "row(s) of the " ~ input.argument,
            weight,
            "Mend them.",
        )
    }}
{%- endmacro %}

{% macro _no_bad_weights(macro, step, value, rows, weight, mend) -%}
    {{
        duckdeck._no_rows(
            macro,
            step,
            "(" ~ value ~ " >= 0 and isfinite(" ~ value ~ ")) is not true",
            rows
            ~ " have a null, negative or infinite weight in "
            ~ duckdeck._quote(weight)
            ~ ". "
            ~ mend,
        )
    }}
{%- endmacro %}

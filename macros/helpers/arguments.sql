{# Checks on a macro's arguments. `macro` is the public macro's name, for the message. #}
{% macro _refuse(macro, message) %}
    {% do exceptions.raise_compiler_error("duckdeck." ~ macro ~ ": " ~ message) %}
{% endmacro %}

{% macro _did_you_mean(name, known) %}
    {% do return(
        _duckdeck_runner.did_you_mean(name, known) if _duckdeck_runner is defined else ""
    ) %}
{% endmacro %}

{% macro _text_argument(macro, argument, value, meaning, required=true) %}
    {% if (value is none and required) or (
        value is not none and (value is not string or not value | trim)
    ) %}
        {% do duckdeck._refuse(
            macro,
            argument
            ~ " must be "
            ~ meaning
            ~ ", not "
            ~ (
                value | string
                if value is iterable and value is not string
                else value | pprint
            )
            | truncate(80) ~ ".",
        ) %}
    {% endif %}
{% endmacro %}

{% macro _condition_argument(macro, argument, value, required=false) %}
    {% if value is boolean %} {% do return(value | string | lower) %} {% endif %}
    {% do duckdeck._text_argument(macro, argument, value, "a SQL condition in quotes", required) %}
    {% if value and "random()" in value | lower | replace(" ", "") %}
        {% do duckdeck._refuse(
            macro,
            argument
            ~ " is evaluated more than once, so it cannot use random()."
            ~ " Store the draw as a column of a table first.",
        ) %}
    {% endif %}
    {% do return(value) %}
{% endmacro %}

{% macro _is_finite_number(value) %}
    {% do return(value is number and value is not boolean and value - value == 0) %}
{% endmacro %}

{% macro _whole_argument(macro, argument, value, least, most=none) %}
    {% if not duckdeck._is_finite_number(value) or value != value | int or value < least or (
        most is not none and value > most
    ) %}
        {% set limits = least ~ " or more" if most is none else "from " ~ least ~ " to " ~ most %}
        {% do duckdeck._refuse(
            macro,
            argument
            ~ " must be a whole number, "
            ~ limits
            ~ ", not "
            ~ (value | pprint)
            ~ ".",
        ) %}
    {% endif %}
    {% do return(value | int) %}
{% endmacro %}

{# One column's name or several, as a list. #}
{% macro _names_argument(macro, argument, value, required=false) %}
    {% set names = (
        []
        if value is none
        else [value] if value is string or value is not iterable else value | list
    ) %}
    {% if required and not names %}
        {% do duckdeck._refuse(macro, argument ~ " must name at least one column.") %}
    {% endif %}
    {% for name in names %}
        {% do duckdeck._text_argument(macro, "each of " ~ argument, name, "a column's name") %}
        {% if name | lower in names[: loop.index0] | map("lower") | list %}
            {% do duckdeck._refuse(macro, argument ~ " names '" ~ name ~ "' twice. Remove one.") %}
        {% endif %}
    {% endfor %}
    {% do return(names) %}
{% endmacro %}

{% macro _column_argument(input, argument, name, required=true) %}
    {% do duckdeck._text_argument(input.macro, argument, name, "a column's name", required) %}
    {% if name is not none %} {% do duckdeck._column(input, name) %} {% endif %}
{% endmacro %}

{% macro _number_argument(input, argument, name, required=true) %}
    {% do duckdeck._column_argument(input, argument, name, required) %}
    {% do duckdeck._require_numbers(input, argument, [] if name is none else [name]) %}
{% endmacro %}

{% macro _refuse_output_names(macro, names, outputs) %}
    {% for name in names if name | lower in outputs %}
        {% do duckdeck._refuse(
            macro, "'" ~ name ~ "' is also the name of an output column. Rename it."
        ) %}
    {% endfor %}
{% endmacro %}

{% macro _choice_argument(macro, argument, value, choices) %}
    {% if value is not string or value | lower not in choices %}
        {% do duckdeck._refuse(
            macro,
            argument
            ~ " must be one of "
            ~ (choices | join(", "))
            ~ ", not "
            ~ (value | pprint)
            ~ ".",
        ) %}
    {% endif %}
    {% do return(value | lower) %}
{% endmacro %}

{% macro _real_argument(macro, argument, value, least=none, most=none) %}
    {% if not duckdeck._is_finite_number(value) or (least is not none and value < least) or (
        most is not none and value > most
    ) %}
        {% set limits = (
            ", " ~ least ~ " or more"
            if most is none
            else " from " ~ least ~ " to " ~ most
        ) %}
        {% do duckdeck._refuse(
            macro,
            argument
            ~ " must be a number"
            ~ ("" if least is none else limits)
            ~ ", not "
            ~ (value | pprint)
            ~ ".",
        ) %}
    {% endif %}
    {% do return(value) %}
{% endmacro %}

{% macro _flag_argument(macro, argument, value) %}
    {% if value is not boolean %}
        {% do duckdeck._refuse(
            macro, argument ~ " must be true or false, not " ~ (value | pprint) ~ "."
        ) %}
    {% endif %}
    {% do return(value) %}
{% endmacro %}

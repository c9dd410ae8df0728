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

{# A code that the other input has only in another spelling would quietly go to a coarser cell. #}
{% macro _codes_spelt_alike(input, step, other, their_step, name) -%}
    {%- set codes = (
        "select distinct cast(" ~ duckdeck._quote(name) ~ " as varchar) as _code from "
    ) -%}
    {%- set bare = "ltrim(lower(trim(_code)), '0')" -%}
    {{
        duckdeck._no_rows(
            input.macro,
            "(" ~ codes ~ step ~ " except " ~ codes ~ their_step ~ ")",
            bare
            ~ " in (select "
            ~ bare
            ~ " from ("
            ~ codes
            ~ their_step
            ~ " except "
            ~ codes
            ~ step
            ~ "))",
            "differ from those of the "
            ~ other.argument
            ~ " only in leading zeros, spaces or case. Spell them alike.",
            count="count(*) || "
            ~ duckdeck._literal(" code(s) of " ~ duckdeck._quote(name) ~ ", such as '")
            ~ " || min(_code) || "
            ~ duckdeck._literal("',"),
        )
    }}
{%- endmacro %}

{# Text that is read as numbers must keep its codes apart. #}
{% macro _codes_stay_apart(input, step, other, name) -%}
    {%- set code = duckdeck._quote(name) -%}
    {{
        duckdeck._no_rows(
            input.macro,
            "(select count(*) as _codes from (select distinct "
            ~ code
            ~ " from "
            ~ step
            ~ ") group by try_cast("
            ~ code
            ~ " as double)"
            ~ " having count(try_cast("
            ~ code
            ~ " as double)) > 0)",
            "_codes > 1",
            "number(s) of "
            ~ code
            ~ " in the "
            ~ other.argument
            ~ " stand for several codes in the "
            ~ input.argument
            ~ ", as '01' and '1' do. Give it one type.",
        )
    }}
{%- endmacro %}

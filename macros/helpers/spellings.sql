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

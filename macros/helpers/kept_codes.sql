{# A missing code that was kept on reading, such as "not applicable", is neither a gap nor a value.
   The reader marks it in a text column beside its own. #}
{# That column, quoted; or none if the input has none. #}
{% macro _code_column(input, name) %}
    {% set column = input.columns.get((name ~ "_kept_code") | lower) %}
    {% do return(duckdeck._quote(column.name) if column else none) %}
{% endmacro %}

{# A column as it may be computed with: null where it holds a kept code. #}
{% macro _known_value(input, name) %}
    {% set code = duckdeck._code_column(input, name) %}
    {% do return(
        "case when " ~ code ~ " is null then " ~ duckdeck._quote(name) ~ " end"
        if code
        else duckdeck._quote(name)
    ) %}
{% endmacro %}

{# Checks that stop the query if it would take a code for a value. A macro that reads these
   columns through _known_value says so by `allows_codes`, which needs the input's columns. #}
{% macro _no_kept_codes(step, input, names, allows_codes=false) %}
    {% set checks = [] %}
    {% for name in names | unique if not allows_codes and duckdeck._code_column(input, name) %}
        {% do checks.append(
            duckdeck._no_rows(
                input.macro,
                step,
                duckdeck._code_column(input, name) ~ " is not null",
                "row(s) of the "
                ~ input.argument
                ~ " hold a kept missing code in "
                ~ duckdeck._quote(name)
                ~ ", which is no value."
                ~ " Give them a value and drop "
                ~ duckdeck._code_column(input, name)
                ~ ", or leave those rows out.",
            )
        ) %}
    {% endfor %}
    {% if names and not input.columns %}
        {% set codes = [] %}
        {% for name in names | unique %}
            {% do codes.append(duckdeck._quote(name ~ "_kept_code")) %}
        {% endfor %}
        {#- If the input lacks such a column, the name falls through to the null outside. #}
        {% do checks.append(
            "(select "
            ~ duckdeck._no_rows(
                input.macro,
                step,
                codes | join(" is not null or ") ~ " is not null",
                "row(s) of the "
                ~ input.argument
                ~ " hold a kept missing code, which a CTE hides. Give it as a ref() or a select.",
            )
            ~ " from (select cast(null as varchar) as "
            ~ (codes | join(", cast(null as varchar) as "))
            ~ "))"
        ) %}
    {% endif %}
    {% do return(checks) %}
{% endmacro %}

{% macro _known_doubles(input, names) %}
    {% set values = [] %}
    {% for name in names %}
        {% do values.append("cast(" ~ duckdeck._known_value(input, name) ~ " as double)") %}
    {% endfor %}
    {% do return(values) %}
{% endmacro %}

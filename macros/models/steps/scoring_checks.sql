{% macro _scoring_checks(plan, rows) -%}
    {{ duckdeck._sound_input("_input", plan.input, plan.id, plan.numbers) }}
    {%- for variable, levels in plan.categories.items() %}
        {%- set known = [] %}
        {%- for level in levels %} {% do known.append(duckdeck._literal(level)) %} {% endfor %}
        and {{
            duckdeck._no_rows(
                plan.macro,
                "_input",
                rows
                ~ " and cast("
                ~ duckdeck._quote(variable)
                ~ " as varchar) not in ("
                ~ (known | join(", "))
                ~ ")",
                "row(s) have a category of "
                ~ duckdeck._quote(variable)
                ~ " that the model never saw. Recode it, or fit again.",
            )
        }}
    {%- endfor %}
{%- endmacro %}

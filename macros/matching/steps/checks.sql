{% macro _matching_checks(plan, finite=[]) -%}
    {{ duckdeck._sound_input("_input", plan.input, plan.id, plan.match_on + finite) }}
    {%- if plan.has_donor_relation %}
        and {{
            duckdeck._sound_input(
                "_donor_input", plan.donor_input, plan.id, plan.match_on + finite
            )
        }}
        {%- for name in plan.cell_columns
            if duckdeck._column(plan.input, name).kind in ('text', 'unknown') %}
            and {{
                duckdeck._codes_spelt_alike(
                    plan.input, "_input", plan.donor_input, "_donor_input", name
                )
            }}
        {%- endfor %}
    {%- endif %}
    {%- if plan.donors is none and duckdeck._absent_columns(plan) %}
        {#- Null for every row says nothing about donors; null for only some may mark the blank
            forms. #}
        {%- set recipients = duckdeck._expression(plan.recipients) %}
        and {{
            duckdeck._no_rows(
                plan.macro,
                "_donor_input",
                recipients
                ~ " is null and (select count("
                ~ recipients
                ~ ") > 0 from _donor_input)",
                "row(s) of the donor_relation may be blank: "
                "it lacks a column that recipients needs. Say who may serve with donors.",
            )
        }}
    {%- endif %}
    {%- if plan.weight %}
        and {{ duckdeck._sound_weights(plan.macro, "_candidates", plan.weight) }}
    {%- endif %}
{%- endmacro %}

{# A blank form is no donor in another year either, so `recipients` is put to the donors' rows
   too. #}
{% macro _screens_donors(plan) %}
    {# Where only nulls are filled, a row that has all of its values is no recipient. #}
    {% if plan.get("gaps") and not plan.gaps.replaces %} {% do return(false) %} {% endif %}
    {% set everyone = ("true", "1=1") %}
    {% do return(
        not plan.has_donor_relation
        or not (
            plan.recipients | lower | replace(" ", "") in everyone
            or plan.donors | lower | replace(" ", "") in everyone
        )
    ) %}
{% endmacro %}

{# The columns that `recipients` names and the donor_relation lacks. They read as null. #}
{% macro _absent_columns(plan) %}
    {% set absent = [] %}
    {% set is_screened = (
        plan.has_donor_relation
        and plan.donor_input.columns
        and duckdeck._screens_donors(plan)
    ) %}
    {% set named = duckdeck._names_in(plan.recipients) | sum(start=[]) if is_screened else [] %}
    {% for key, column in plan.input.columns.items()
        if key in named and key not in plan.donor_input.columns %}
        {% do absent.append(
            "cast(null as " ~ column.type ~ ") as " ~ duckdeck._quote(column.name)
        ) %}
    {% endfor %}
    {% do return(absent) %}
{% endmacro %}

{% macro _donor_input_step(plan) -%}
    {%- set absent = duckdeck._absent_columns(plan) -%}
    {%- set select = (
        "select * from _input"
        if not plan.has_donor_relation
        else (
            "select *, "
            ~ (absent | join(", "))
            ~ " from (\n"
            ~ plan.donor_input.select
            ~ "\n)"
            if absent
            else plan.donor_input.select
        )
    ) -%}
    {{
        duckdeck._input_step(
            "_donor_input",
            {
                "select": select,
                "is_select": plan.has_donor_relation and plan.donor_input.is_select,
            },
        )
    }}
{%- endmacro %}

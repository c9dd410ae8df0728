{# From _input and _donor_input to _completed. #}
{% macro _hot_deck_steps(plan) -%}
    {%- set recipients = duckdeck._expression(plan.recipients) -%}
    {%- set filled = duckdeck._filled_rows(
        plan, "(select * from _input where " ~ recipients ~ ") as _input"
    ) -%}
    {{ duckdeck._matching_steps(plan) }},

    {{ duckdeck._filling_steps(plan) }},

    -- the observed rows pass by the join
    _completed as not materialized(
        select
            *,
            null as {{ duckdeck._quote(plan.prefix ~ "donor_id") }},
            'observed' as {{ duckdeck._quote(plan.prefix ~ "imputation_status") }}
        from _input
        where {{ recipients }} is not true
        union all
        {{ duckdeck._judged_rows(plan, filled) if plan.get("edits") else filled }}
    )
{%- endmacro %}

{% macro _hot_deck_rules(plan) %}
    {% set rules = [] %}
    {% for name in plan.impute %}
        {% set column = duckdeck._column(plan.input, name) %}
        {% set value = "donor." ~ duckdeck._quote(name) %}
        {% if plan.scale_by and duckdeck._is_number(column) %}
            {# In doubles, so that no product overflows; dividing last keeps exact results exact. #}
            {% set scale = duckdeck._quote(plan.scale_by) %}
            {% set value = value ~ " * 1e0 * recipient." ~ scale ~ " / donor." ~ scale %}
        {% elif plan.has_donor_relation and (
            not column.type
            or column.type != duckdeck._column(plan.donor_input, name).type
        ) %}
            {% set value = (
                "case when "
                ~ duckdeck._as_type_of(plan.input, name, value)
                ~ " != "
                ~ value
                ~ " then error("
                ~ duckdeck._literal(
                    "duckdeck."
                    ~ plan.macro
                    ~ ": the type of "
                    ~ duckdeck._quote(name)
                    ~ " would round a donor's value. "
                    "Give it the type that it has in the donor_relation."
                )
                ~ ") else "
                ~ value
                ~ " end"
            ) %}
        {% endif %}
        {% if not plan.gaps.replaces %}
            {# Cast first: an observed value must not pass through a double. #}
            {% set value = (
                "coalesce(recipient."
                ~ duckdeck._quote(name)
                ~ ", "
                ~ duckdeck._as_type_of(plan.input, name, value)
                ~ ")"
            ) %}
        {% endif %}
        {% if duckdeck._code_column(plan.input, name) %}
            {% set value = (
                "case when recipient."
                ~ duckdeck._code_column(plan.input, name)
                ~ " is null then "
                ~ duckdeck._as_type_of(plan.input, name, value)
                ~ " else recipient."
                ~ duckdeck._quote(name)
                ~ " end"
            ) %}
        {% endif %}
        {% do rules.append({"name": column.name, "sql": value, "role": "replaces", "reads": []}) %}
    {% endfor %}
    {% do return(rules) %}
{% endmacro %}

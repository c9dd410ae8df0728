{# Who receives and who may give, under working names that cannot meet the user's. #}
{% macro _has_values(input, names) %}
    {% set present = [] %}
    {% for name in names %}
        {% do present.append(duckdeck._known_value(input, name) ~ " is not null") %}
    {% endfor %}
    {% do return(present) %}
{% endmacro %}

{# True for a recipient that has the values that matching needs. #}
{% macro _can_receive(plan) %}
    {% set present = duckdeck._has_values(plan.input, plan.match_on) %}
    {% set needed = (
        ["(" ~ (present | join(" or ")) ~ ")"]
        if plan.method == "nearest" and present[1:]
        else present
    ) %}
    {% do return((plan.recipient_conditions + needed) | unique | join(" and ") or "true") %}
{% endmacro %}

{% macro _can_give(plan) %}
    {% set donors = [] if plan.donors is none else [duckdeck._expression(plan.donors)] %}
    {% set others = (
        [duckdeck._expression(plan.recipients) ~ " is not true"]
        if duckdeck._screens_donors(plan)
        else []
    ) %}
    {% do return(
        (
            others
            + donors
            + plan.donor_conditions
            + duckdeck._has_values(plan.donor_input, plan.match_on)
        )
        | join("\n        and ")
        or "true"
    ) %}
{% endmacro %}

{% macro _role_steps(plan) -%}
    _recipients as (
        select
            {{ duckdeck._role_columns(plan, plan.input) }},
            {{ duckdeck._can_receive(plan) }} as _can_match
        from _input
        where {{ duckdeck._expression(plan.recipients) }}
    ),

    {{ "_candidates" if plan.weight else "_donors" }} as not materialized(
        select
            {{ duckdeck._role_columns(plan, plan.donor_input) }}
            {%- if plan.weight %}
                , {{ duckdeck._known_value(plan.donor_input, plan.weight) }} * 1e0 as _weight
            {%- endif %}
        from _donor_input
        where {{ duckdeck._can_give(plan) }}
    )
    {%- if plan.weight %}
        ,

        _donors as not materialized(
            select * from _candidates where _weight > 0 and isfinite(_weight)
        )
    {%- endif %}
{%- endmacro %}

{% macro _role_columns(plan, input) %}
    {% set columns = [duckdeck._quote(plan.id) ~ " as _id"] + duckdeck._cell_columns(
        plan.cell_columns
    ) %}
    {% for name in plan.match_on %}
        {% do columns.append(duckdeck._position(plan, input, name) ~ " as _match_" ~ loop.index) %}
    {% endfor %}
    {% do return(columns | join(",\n        ")) %}
{% endmacro %}

{# Rows of a step, each with the _key for its draws. #}
{% macro _keyed(plan, step, input) %}
    {% do return(
        "(select *, "
        ~ duckdeck._draw_key("_id", duckdeck._column(input, plan.id))
        ~ " as _key from "
        ~ step
        ~ ")"
    ) %}
{% endmacro %}

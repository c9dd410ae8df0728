{# Whether the variance is worked out from the donors' pools, in whole or in part. #}
{% macro _has_pools(plan) %}
    {% set is_ratio = (
        plan.imputer
        and plan.imputer.is_pooled
        and "rao_shao" in plan.imputer.description.variance_methods
    ) %}
    {% do return(
        plan.variance == "rao_shao"
        or (plan.variance == "bootstrap" and plan.has_fractions and is_ratio)
    ) %}
{% endmacro %}

{% macro _numbering_step(step, number, columns) -%}
    {{ step }} as materialized(
        {%- if columns %}
            select *, row_number() over (order by {{ columns | join(", ") }}) as {{ number }}
            from (select distinct {{ columns | join(", ") }} from _sample)
        {%- else %}select 1 as {{ number }}
        {%- endif %}
    )
{%- endmacro %}

{% macro _item_value(item) %}
    {% set value = "cast(" ~ duckdeck._quote(item.name) ~ " as double)" %}
    {% do return(
        "1e0"
        if item.is_all
        else "cast(" ~ value ~ " != 0 as double)" if item.statistic == "count" else value
    ) %}
{% endmacro %}

{# False for a row whose value of the item may be another's. #}
{% macro _is_observed(plan, item) %}
    {% set is_own = plan.imputer and plan.imputer.is_own %}
    {% set statuses = duckdeck._quote_all(plan.statuses) + (
        [plan.imputer.status] if is_own else []
    ) %}
    {% set tests = [] %}
    {% for word in ("imputed", "adjusted", "fails_edits") if statuses %}
        {% do tests.append("'" ~ word ~ "' not in (" ~ (statuses | join(", ")) ~ ")") %}
    {% endfor %}
    {% if plan.is_completed %}
        {% do tests.append(
            "instr(lower(concat(',', cast(imputed_columns as varchar), ',')), "
            ~ duckdeck._literal("," ~ item.name | lower ~ ",")
            ~ ") = 0"
        ) %}
    {% endif %}
    {% for name in (plan.imputer.impute if plan.imputer and not is_own else []) %}
        {% if name | lower == item.name | lower %}
            {% do tests.append("not _duckdeck_lacks_" ~ loop.index) %}
        {% endif %}
    {% endfor %}
    {% do return("true" if item.is_all or not tests else tests | join(" and ")) %}
{% endmacro %}

{# Whether a row may give the item and whether it got it; its scale; and its weight as a donor. #}
{% macro _item_roles(imputer, item, n) %}
    {% set names = imputer.impute | map("lower") | list %}
    {% set place = (
        names.index(item.name | lower) + 1
        if item.name | lower in names and not item.is_all
        else none
    ) %}
    {% set scale, weight = imputer.description.scale_by, imputer.description.weight %}
    {% set is_scaled = (
        scale and duckdeck._column(imputer.input, item.name).kind != "boolean"
        if place
        else false
    ) %}
    {% set x = duckdeck._item_value(dict(item, name=scale)) if is_scaled else "1e0" %}
    {% do return(
        ("_duckdeck_gives and not _duckdeck_lacks_" ~ place if place else "false")
        ~ " as _gives_"
        ~ n
        ~ ", "
        ~ ("_duckdeck_lacks_" ~ place if place else "false")
        ~ " as _is_imputed_"
        ~ n
        ~ ", "
        ~ x
        ~ " as _x_"
        ~ n
        ~ ", cast("
        ~ (duckdeck._quote(weight) if weight else 1)
        ~ " as double) as _v_"
        ~ n
    ) %}
{% endmacro %}

{# A select over _result that notes its changes; or none if there is nothing to do. #}
{% macro _tracked_rows(input, changes) %}
    {% set columns = "_result.*" ~ (
        " exclude (" ~ input.id ~ ")" if input.returns_working_id else ""
    ) %}
    {% if duckdeck._is_tracked(input) %}
        {% do return(duckdeck._noting_select(input, columns, changes)) %}
    {% endif %}
    {% set check = duckdeck._not_tracked_unseen(input) %}
    {% do return("select " ~ columns ~ " from _result\nwhere " ~ check if check else none) %}
{% endmacro %}

{% macro _noting_select(input, columns, changes) -%}
    {%- set id = duckdeck._quote(input.id) -%}
    {%- set values = [] -%}
    {%- for name in changes.columns -%}
        {%- set old, new = "_before._old_" ~ loop.index, "_result." ~ duckdeck._quote(name) -%}
        {%- do values.append(
            {
                "column": input.columns.get(name | lower, {"name": name}).name,
                "old": old,
                "new": new,
                "is_set": old
                ~ " is distinct from "
                ~ new
                ~ " or _before._is_gap_"
                ~ loop.index
                ~ " and "
                ~ changes.was_filled,
                "donor": (
                    "_result." ~ duckdeck._quote(changes.donor)
                    if changes.donor
                    else "null"
                ),
            }
        ) -%}
    {%- endfor -%}
    select
        {{ columns }} replace (
            {{ duckdeck._noted("_result.duckdeck_changes", changes.method, values) }}
            as duckdeck_changes
        )
    from _result
    inner join
        (
            select
                {%- for name in changes.columns %}
                    {{ duckdeck._quote(name) if name | lower in input.columns else "null" }}
                    as _old_{{ loop.index }},
                    {{ changes.gaps[loop.index0] }} as _is_gap_{{ loop.index }},
                {%- endfor %}
                {{ id }} as _id
            from {{ input.step }}
        ) as _before
        on _before._id = _result.{{ id }}
{%- endmacro %}

{# A check that no step goes unnoted because its input's columns cannot be looked up; or none. #}
{% macro _not_tracked_unseen(input) %}
    {% if input.columns or duckdeck._memory().trials %} {% do return(none) %} {% endif %}
    {% set check = duckdeck._no_rows(
        input.macro,
        input.step,
        "duckdeck_changes is not null",
        "row(s) have their changes tracked, which a CTE hides. "
        "Give the relation as a ref() or a select.",
    ) %}
    {# If the input lacks the column, the name falls through to the null outside. #}
    {% do return(
        "(select " ~ check ~ " from (select cast(null as varchar) as duckdeck_changes))"
    ) %}
{% endmacro %}

{% macro _edit_steps(plan) -%}
    {%- set input, listed, flags, failed, where = (
        plan.input,
        plan.listed,
        plan.flags,
        plan.failed,
        plan.where,
    ) -%}
    -- until the end, the last column is null for the rows that are not edited
    _edited_0 as (
        select
            _input.*,
            {{ duckdeck._quote_all(flags) | join(", ") }},
            case
                when {{ duckdeck._expression(where or "true") }} then {{ failed }}
            end as {{ failed }}
        from _input
        cross join
            (
                select
                    {% for flag in duckdeck._quote_all(flags) %}
                        false as {{ flag }},
                    {% endfor %} '' as {{ failed }}
            ) as _audit
    ),
    {% for edit in listed %}
        {%- set fires = failed ~ " is not null and " ~ edit.check ~ " is false" %}
        _edited_{{ loop.index }} as (
            select
                * replace (
                    {%- for name, value in duckdeck._corrected(input, edit, fires).items() %}
                        {{ value }} as {{ duckdeck._quote(name) }},
                    {%- endfor %}
                    {{ fires }} as {{ duckdeck._quote(edit.flag) }}
                )
            from _edited_{{ loop.index0 }}
        ){{ "" if loop.last else "," }}
    {% endfor %}
{%- endmacro %}

{# SQL for the columns that an edit changes where it `fires`. Each edit that corrects is a step of
   the status table. #}
{% macro _corrected(input, edit, fires) %}
    {% set values, changes = {}, [] %}
    {% for name, sql in edit.corrections %}
        {% set old = duckdeck._quote(name) %}
        {% set stored = duckdeck._stored_value(
            input, {"name": name, "role": "replaces"}, duckdeck._expression(sql)
        ) %}
        {% set new = "case when " ~ fires ~ " then " ~ stored ~ "\n        else " ~ old ~ " end" %}
        {% do values.update({name: new}) %}
        {% do changes.append(
            {
                "column": name,
                "is_set": old ~ " is distinct from " ~ new,
                "old": old,
                "new": new,
                "donor": "null",
            }
        ) %}
    {% endfor %}
    {% if changes and duckdeck._is_tracked(input) %}
        {% do values.update(
            duckdeck_changes=duckdeck._noted(
                "duckdeck_changes", "apply_edits: " ~ edit.name, changes
            )
        ) %}
    {% endif %}
    {% do return(values) %}
{% endmacro %}

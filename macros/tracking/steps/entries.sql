{# The text in duckdeck_changes is a stored format: docs/macros.md has it, under track_changes. #}
{# What a macro may have changed. `gaps` has for each column a condition on the input under which a
   row that `was_filled` counts as changed, even if its value comes out the same. #}
{% macro _changes(method, columns, gaps=none, was_filled="false", donor=none) %}
    {% do return(
        dict(
            method=method,
            columns=columns,
            gaps=gaps or ["false"] * columns | length,
            was_filled=was_filled,
            donor=donor,
        )
    ) %}
{% endmacro %}

{% macro _imputed_changes(plan, imputation) %}
    {% if not imputation or not imputation.status_column %} {% do return(none) %} {% endif %}
    {% do return(
        duckdeck._changes(
            imputation.macro ~ ": " ~ imputation.method,
            imputation.impute,
            plan.gaps.lacks if plan.get("gaps") else none,
            "_result."
            ~ duckdeck._quote(imputation.status_column)
            ~ " in ('imputed', 'fails_edits')",
            imputation.donor_column,
        )
    ) %}
{% endmacro %}

{# A working step of another macro notes nothing: that macro does. #}
{% macro _is_tracked(input) %}
    {% do return("duckdeck_changes" in input.columns and not duckdeck._memory().trials) %}
{% endmacro %}

{# SQL for a row's notes with one more step. Each of `values` has the column, whether it is_set, its
   old and new value, and the donor; and may have SQL for a detail that follows the method. #}
{% macro _noted(notes, method, values) %}
    {% set step = "length(" ~ notes ~ ") - length(replace(" ~ notes ~ ", ';', '')) + 1" %}
    {% set entries = ["';'"] %}
    {% for value in values %}
        {% set fields = ["cast(" ~ step ~ " as varchar)"] %}
        {% for field in [
            duckdeck._literal(value.column),
            duckdeck._literal(method)
            ~ (
                " || coalesce(': ' || " ~ value.detail ~ ", '')"
                if value.get("detail")
                else ""
            ),
            value.old,
            value.new,
            value.donor,
        ] %}
            {% set text = duckdeck._escaped("cast(" ~ field ~ " as varchar)", ",;|") %}
            {% do fields.append("coalesce(" ~ text ~ ", '%')") %}
        {% endfor %}
        {% do entries.append(
            "case when " ~ value.is_set ~ " then '|' || concat_ws(',', " ~ fields
            | join(", ") ~ ") end"
        ) %}
    {% endfor %}
    {% do return(notes ~ " || concat(" ~ entries | join(",\n        ") ~ ")") %}
{% endmacro %}

{% macro _sound_notes(input) -%}
    {{
        duckdeck._no_rows(
            input.macro,
            "_input",
            "(split_part(duckdeck_changes, ';', 1) = 'v1') is not true",
            "row(s) have a duckdeck_changes that is null, or in a form that this "
            "version does not know. Give every row to track_changes.",
        )
    }}
{%- endmacro %}

{# Has the build say what `recipients` left empty, and what it overwrote unless keep_observed=false
   asked for that. #}
{% macro _report_gaps(plan, select) %}
    {% do duckdeck._report_unfilled(plan.prefix, plan.levels[0], select) %}
    {% set status = duckdeck._quote(plan.prefix ~ "imputation_status") %}
    {% if plan.gaps.recipients %}
        {% do duckdeck._report_rows(
            "did not meet `recipients`, and kept a null in "
            ~ (plan.impute | join(" or ")),
            status
            ~ " = 'observed' and ("
            ~ duckdeck._gaps(plan.input, plan.impute, none, none).rows
            ~ ")",
            [],
            select,
        ) %}
    {% endif %}
    {% if plan.gaps.is_unasked %}
        {% set were_observed = {} %}
        {% for name in plan.impute %}
            {% set code = duckdeck._code_column(plan.input, name) %}
            {% set after = "_after." ~ duckdeck._quote(name) %}
            {% do were_observed.update(
                {
                    name: "_before."
                    ~ duckdeck._quote(name)
                    ~ " is not null"
                    ~ (" and _before." ~ code ~ " is null" if code else "")
                    ~ " and (_after."
                    ~ status
                    ~ " in ('imputed', 'fails_edits') or "
                    ~ after
                    ~ " != _before."
                    ~ duckdeck._quote(name)
                    ~ ")"
                }
            ) %}
        {% endfor %}
        {% do duckdeck._report_values(
            duckdeck._replaced_message(),
            "observed value",
            were_observed,
            plan.input,
            status ~ " != 'observed'",
            select,
        ) %}
    {% endif %}
{% endmacro %}

{# The same for a set-up that is run inside another macro. Every recipient is taken to be filled. #}
{% macro _report_replacing(imputer, select) %}
    {% set gaps = imputer.gaps %}
    {% if gaps.is_unasked %}
        {% set counts = [] %}
        {% for name in imputer.impute %}
            {% do counts.append("count(" ~ duckdeck._known_value(imputer.input, name) ~ ")") %}
        {% endfor %}
        {% set query = (
            "select "
            ~ (counts | join(" + "))
            ~ " as _count from (\n"
            ~ imputer.input.select
            ~ "\n) where "
            ~ duckdeck._expression(gaps.rows)
        ) %}
        {% do duckdeck._report_counts(
            duckdeck._replaced_message(), "observed value", (query,), "true", [], select
        ) %}
    {% endif %}
{% endmacro %}

{% macro _replaced_message() %}
    {% do return(
        "of rows that meet `recipients` got replaced. "
        "Give keep_observed=true to fill only their nulls,"
        ~ " or keep_observed=false if this is meant"
    ) %}
{% endmacro %}

{% macro _report_unfilled(prefix, cells, select) %}
    {% set status = prefix ~ "imputation_status" %}
    {% do duckdeck._report_rows(
        "found no donor (" ~ status ~ " is 'no_donor')",
        duckdeck._quote(status) ~ " = 'no_donor'",
        cells,
        select,
    ) %}
{% endmacro %}

{# Nulls under a status that looks settled. #}
{% macro _report_nulls(message, prefix, status, names, select) %}
    {% do duckdeck._report_rows(
        message,
        duckdeck._quote(prefix ~ "imputation_status")
        ~ " = '"
        ~ status
        ~ "' and ("
        ~ (duckdeck._quote_all(names) | join(" is null or "))
        ~ " is null)",
        [],
        select,
    ) %}
{% endmacro %}

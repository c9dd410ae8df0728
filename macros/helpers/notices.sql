{# What the macros tell duckdeck's runner. Under dbt there is no runner, and they do nothing. #}

{% macro _record_call(macro, arguments) %}
    {% if _duckdeck_runner is defined %}
        {% do _duckdeck_runner.record({'macro': macro, 'arguments': arguments}) %}
    {% endif %}
{% endmacro %}

{# Tells the report where the rows of the call just recorded are, and returns the select. #}
{% macro _traced(select, input=none, matches=none, setup=none) %}
    {% if _duckdeck_runner is defined %}
        {% do _duckdeck_runner.trace({'output': select, 'input': input.select if input else none, 'matches': matches, 'setup': setup}) %}
    {% endif %}
    {% do return(select) %}
{% endmacro %}

{# Calls a macro as a working step, so that the build neither records it nor counts its rows. #}
{% macro _quietly(macro, relation, arguments) %}
    {% do return(_duckdeck_runner.quietly(macro, relation, arguments) if _duckdeck_runner is defined else macro(relation, **arguments)) %}
{% endmacro %}

{# Have the build count the rows of `select` that meet `condition`, by `groups`.
   `around` is SQL before and after those rows, for groups that they do not carry.
   Rows that share the column `one_row_per` count once. #}
{% macro _report_rows(message, condition, groups, select, around=('', ''), one_row_per=none) %}
    {% if _duckdeck_runner is defined %}
        {% set columns = duckdeck._quote_all(groups) | join(', ') %}
        {% set count = (
            'select ' ~ columns ~ ', count(*) as "rows" from ' ~ around[0],
            around[1] ~ ' group by ' ~ columns ~ ' order by count(*) desc, ' ~ columns
        ) %}
        {% set distinct = duckdeck._quote_all([one_row_per] + groups) | join(', ') if one_row_per else none %}
        {% do _duckdeck_runner.notice(message, select, condition, count if groups else none, distinct) %}
    {% endif %}
{% endmacro %}

{% macro _report_unmatched(plan, select) %}
    {% do duckdeck._report_rows('found no donor (donor_id is null)', 'donor_id is null', plan.levels[0], select,
        ('(\n' ~ plan.input.select ~ '\n) where ' ~ duckdeck._quote(plan.id) ~ ' in (select recipient_id from', ')')) %}
{% endmacro %}

{% macro _report_unfilled(prefix, cells, select) %}
    {% set status = prefix ~ 'imputation_status' %}
    {% do duckdeck._report_rows(
        'found no donor (' ~ status ~ " is 'no_donor')", duckdeck._quote(status) ~ " = 'no_donor'", cells, select
    ) %}
{% endmacro %}

{# Nulls under a status that looks settled. #}
{% macro _report_nulls(message, prefix, status, names, select) %}
    {% do duckdeck._report_rows(message, duckdeck._quote(prefix ~ 'imputation_status') ~ " = '" ~ status ~ "' and ("
        ~ (duckdeck._quote_all(names) | join(' is null or ')) ~ ' is null)', [], select) %}
{% endmacro %}

{# What the macros tell duckdeck's runner. Under dbt there is no runner, and they do nothing. #}

{% macro _record_call(macro, arguments) %}
    {% if duckdeck_runner is defined %}
        {% do duckdeck_runner.record({'macro': macro, 'arguments': arguments}) %}
    {% endif %}
{% endmacro %}

{# Have the build count the rows that meet `condition`, by `groups`.

   They are looked for in the built model, which is quick. If it lacks the columns, the
   macro's own `select` is run again. #}
{% macro _report_rows(message, condition, groups, select) %}
    {% if duckdeck_runner is defined %}
        {% set queries = [] %}
        {% for columns in [duckdeck._quote_all(groups), []] %}
            {% for rows in ['{model}', '(\n' ~ select ~ '\n)'] %}
                {% do queries.append(duckdeck._count_by(columns, rows ~ ' where ' ~ condition)) %}
            {% endfor %}
        {% endfor %}
        {% do duckdeck_runner.notice(message, queries) %}
    {% endif %}
{% endmacro %}

{% macro _count_by(columns, rows) -%}
select {{ (columns + ['count(*) as "rows"']) | join(', ') }} from {{ rows }}
{% if columns %}group by {{ columns | join(', ') }} order by count(*) desc, {{ columns | join(', ') }}{% endif %}
{%- endmacro %}

{# The same for match_donors, whose rows get their cells from its input. #}
{% macro _report_unmatched(plan, select) %}
    {% if duckdeck_runner is defined %}
        {% set queries = [] %}
        {% for rows in ['{model}', '(\n' ~ select ~ '\n)'] %}
            {% set unmatched = 'select recipient_id from ' ~ rows ~ ' where donor_id is null' %}
            {% do queries.append(duckdeck._count_by(duckdeck._quote_all(plan.levels[0]),
                '(\n' ~ plan.input.select ~ '\n) where ' ~ duckdeck._quote(plan.id) ~ ' in (' ~ unmatched ~ ')')) %}
            {% do queries.append(duckdeck._count_by([], '(' ~ unmatched ~ ')')) %}
        {% endfor %}
        {% do duckdeck_runner.notice('found no donor (donor_id is null)', queries) %}
    {% endif %}
{% endmacro %}

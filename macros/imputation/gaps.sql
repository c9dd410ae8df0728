{# Which values an imputation is to fill, as SQL over the input's columns.

   `lacks` has a condition for each of `impute`, and `rows` is true where any of them is.
   `replaces` says that observed values of those rows go too. #}
{% macro _gaps(input, impute, recipients, keep_observed) %}
    {% set recipients = duckdeck._condition_argument(input.macro, 'recipients', recipients) %}
    {% if keep_observed is not none and keep_observed is not boolean %}
        {% do duckdeck._refuse(input.macro, 'keep_observed must be true or false, not ' ~ (keep_observed | pprint) ~ '.') %}
    {% endif %}
    {% set replaces = recipients is not none and not keep_observed %}
    {% set open, lacks = [], [] %}
    {% for name in impute %}
        {% set code = duckdeck._code_column(input, name) %}
        {% set tests = ([] if replaces else [duckdeck._quote(name) ~ ' is null']) + ([code ~ ' is null'] if code else []) %}
        {% do open.append(tests | join(' and ')) %}
        {% do lacks.append('(' ~ (([duckdeck._expression(recipients) ~ ' is true'] if recipients else []) + tests) | join(' and ') ~ ')') %}
    {% endfor %}
    {% set any_open = open | join(' or ') if '' not in open else none %}
    {% do return({
        'recipients': recipients, 'replaces': replaces, 'is_unasked': replaces and keep_observed is none, 'lacks': lacks,
        'rows': duckdeck._expression(recipients) ~ ' and (' ~ any_open ~ ')' if recipients and any_open else recipients or any_open,
    }) %}
{% endmacro %}

{# Has the build say what `recipients` left empty, and what it overwrote unless keep_observed=false asked for that. #}
{% macro _report_gaps(plan, select) %}
    {% do duckdeck._report_unfilled(plan.prefix, plan.levels[0], select) %}
    {% set status = duckdeck._quote(plan.prefix ~ 'imputation_status') %}
    {% if plan.gaps.recipients %}
        {% do duckdeck._report_rows('did not meet `recipients`, and kept a null in ' ~ (plan.impute | join(' or ')),
            status ~ " = 'observed' and (" ~ duckdeck._gaps(plan.input, plan.impute, none, none).rows ~ ')', [], select) %}
    {% endif %}
    {% if plan.gaps.is_unasked %}
        {% set were_observed = {} %}
        {% for name in plan.impute %}
            {% set code = duckdeck._code_column(plan.input, name) %}
            {% set after = '_after.' ~ duckdeck._quote(name) %}
            {% do were_observed.update({name: '_before.' ~ duckdeck._quote(name) ~ ' is not null'
                ~ (' and _before.' ~ code ~ ' is null' if code else '')
                ~ ' and (_after.' ~ status ~ " = 'imputed' or " ~ after ~ ' != _before.' ~ duckdeck._quote(name) ~ ')'}) %}
        {% endfor %}
        {% do duckdeck._report_values(duckdeck._replaced_message(), 'observed value', were_observed, plan.input, plan.id, status ~ " != 'observed'", select) %}
    {% endif %}
{% endmacro %}

{# The same for a set-up that is run inside another macro. Every recipient is taken to be filled. #}
{% macro _report_replacing(imputer, select) %}
    {% set setup = {} if imputer.is_own else imputer.setup %}
    {% set gaps = duckdeck._gaps(imputer.input, imputer.impute, setup.get('recipients'), setup.get('keep_observed')) %}
    {% if gaps.is_unasked %}
        {% set counts = [] %}
        {% for name in imputer.impute %}{% do counts.append('count(' ~ duckdeck._known_value(imputer.input, name) ~ ')') %}{% endfor %}
        {% set query = 'select ' ~ (counts | join(' + ')) ~ ' as _count from (\n' ~ imputer.input.select ~ '\n) where ' ~ duckdeck._expression(gaps.rows) %}
        {% do duckdeck._report_counts(duckdeck._replaced_message(), 'observed value', (query,), 'true', [], select) %}
    {% endif %}
{% endmacro %}

{% macro _replaced_message() %}
    {% do return('of rows that meet `recipients` got replaced. Give keep_observed=true to fill only their nulls,'
        ~ ' or keep_observed=false if this is meant') %}
{% endmacro %}

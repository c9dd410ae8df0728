{# Checks estimate's arguments. An item is one statistic of one variable. #}
{% macro _estimation_plan(
    input, imputer, totals, means, counts, weight, strata, population_size, by, cluster, single_unit, replicate
) %}
    {% set macro = input.macro %}
    {% set items = [] %}
    {% for statistic, names in [('total', totals), ('mean', means), ('count', counts)] %}
        {% for name in duckdeck._names_argument(macro, statistic ~ 's', names) %}
            {% do items.append({'name': name, 'statistic': statistic, 'is_all': (statistic, name) == ('count', '*')}) %}
        {% endfor %}
    {% endfor %}
    {% if not items %}{% do duckdeck._refuse(macro, 'give at least one column as totals, means or counts.') %}{% endif %}
    {% set plan = {
        'macro': macro, 'input': input, 'imputer': imputer, 'figures': items, 'weight': weight, 'cluster': cluster,
        'strata': duckdeck._names_argument(macro, 'strata', strata), 'by': duckdeck._names_argument(macro, 'by', by),
        'population_size': population_size, 'single_unit': single_unit, 'replicate': replicate,
        'has_fractions': population_size is not none or single_unit == 'certainty',
        'variables': items | rejectattr('is_all') | map(attribute='name') | unique | list,
    } %}
    {# The analyst's own macro may add the columns that are estimated. #}
    {% set completed = dict(input, columns={}) if imputer and imputer.is_own else input %}
    {% do plan.update(completed=completed) %}
    {% do duckdeck._require_amounts(completed, 'an estimate', plan.variables) %}
    {% for name in plan.by %}{% do duckdeck._column(completed, name) %}{% endfor %}
    {% for name in plan.strata %}{% do duckdeck._column(input, name) %}{% endfor %}
    {% do duckdeck._number_argument(input, 'weight', weight, required=population_size is none) %}
    {% do duckdeck._number_argument(input, 'population_size', population_size, required=false) %}
    {% do duckdeck._column_argument(input, 'cluster', cluster, required=false) %}
    {% do duckdeck._column_argument(input, 'replicate', replicate, required=false) %}
    {% do duckdeck._refuse_output_names(macro, plan.by, ['variable', 'statistic', 'estimate', 'std_error', 'cv', 'ci_lower',
        'ci_upper', 'naive_std_error', 'variance_method', 'degrees_of_freedom', 'records']) %}
    {% if single_unit not in ('fail', 'certainty', 'adjust') %}
        {% do duckdeck._refuse(macro, "single_unit must be 'fail', 'certainty' or 'adjust', not " ~ (single_unit | pprint) ~ '.') %}
    {% elif imputer and (replicate or single_unit == 'adjust') %}
        {% do duckdeck._refuse(macro, "imputation goes with neither replicate nor single_unit='adjust'. Leave one out, or merge the strata of one unit.") %}
    {% elif not replicate and 'replicate' in input.columns and 'replicate' not in (plan.by + plan.strata) | map('lower') | list %}
        {% do duckdeck._refuse(macro, "the relation has a column 'replicate', and its copies would be added up."
            ~ " Give replicate='replicate' for a multiple imputation, or rename the column.") %}
    {% elif 'cell_level' in input.columns and plan.by and not cluster %}
        {% do duckdeck._warn('estimate', "if these are area weights, give the records' id as cluster.") %}
    {% endif %}
    {% set used = (plan.by + plan.strata) | map('lower') | list %}
    {% for name in duckdeck._usual_copy_numbers() if name in input.columns and name not in used and not replicate %}
        {% do duckdeck._warn('estimate', "if '" ~ input.columns[name].name ~ "' numbers the copies of a multiple imputation,"
            ~ ' they are being added up. Give it as replicate.') %}
    {% endfor %}
    {% set statuses = [] %}
    {% for name in input.columns if name.endswith('imputation_status') %}{% do statuses.append(name) %}{% endfor %}
    {% do plan.update(statuses=statuses) %}
    {% if statuses and not replicate %}
        {% do duckdeck._warn('estimate', 'these standard errors take imputed values (see ' ~ (statuses | join(', '))
            ~ ') as observed, and are too small. Give the relation as it was before, with its imputation and setup.') %}
    {% endif %}
    {% if imputer %}
        {% set crossed = plan.strata | map('lower') | reject('in', imputer.levels[0] | map('lower') | list) | list %}
        {% if crossed and not (imputer.is_own or imputer.is_matched or imputer.setup.get('weight') or imputer.setup.get('scale_by')) %}
            {% do duckdeck._warn('estimate', 'donors cross the strata in ' ~ (crossed | join(', ')) ~ ' whatever their weight, which may bias'
                ~ " the estimates by far more than their standard errors. Put the strata among the cells, or use method='random' with weight.") %}
        {% endif %}
        {% do duckdeck._refuse_imputed(macro, imputer.impute, 'the design', (plan.strata + [weight, cluster, population_size]) | select | list) %}
    {% endif %}
    {% do return(plan) %}
{% endmacro %}

{# The variance estimators that are valid for the imputation, the default first; then the choice. #}
{% macro _variance_method(plan, variance) %}
    {% set imputer = plan.imputer %}
    {% set valid = ['rubin' if plan.replicate else 'design'] %}
    {% set reason = 'give the imputation too, or leave variance_method out' %}
    {% if imputer %}
        {% set valid = {
            'ratio_impute': ['rao_shao', 'bootstrap'],
            'hot_deck': ['donor_reuse'] if imputer.is_matched or imputer.is_limited else ['rao_shao', 'donor_reuse', 'bootstrap'],
        }.get(imputer.name if not imputer.is_own else none, [] if imputer.is_matched or imputer.is_limited else ['bootstrap']) %}
        {% set reason = 'the jackknife and the bootstrap misjudge nearest or previous donors, and max_uses' if imputer.is_matched or imputer.is_limited
            else 'this imputation has no such closed form' %}
        {% set imputed = imputer.impute | map('lower') | list %}
        {% set counted = plan.figures | selectattr('statistic', 'eq', 'count') | map(attribute='name') | list if imputer.name == 'ratio_impute' else [] %}
        {% for name in counted if name | lower in imputed %}
            {% do duckdeck._refuse(plan.macro, "a ratio makes every imputed '" ~ name ~ "' non-zero, so its count is biased. Use a hot deck.") %}
        {% endfor %}
        {% if plan.cluster %}
            {% set valid = valid | reject('eq', 'donor_reuse') | list %}
            {% set reason = (reason ~ '; and ' if not valid else '') ~ "donor_reuse takes donors as independent, which a cluster's are not"
                if not valid or variance == 'donor_reuse' else reason %}
        {% endif %}
        {% if plan.by | map('lower') | select('in', imputed) | list %}
            {% set valid = valid | select('eq', 'bootstrap') | list %}
            {% set reason = reason ~ '; and only the bootstrap allows for an imputed column in by' %}
        {% endif %}
    {% endif %}
    {% if not valid %}
        {% do duckdeck._refuse(plan.macro, 'no estimator here is valid for this imputation: ' ~ reason ~ ". Use method='deck' or 'random' in finer cells, or a plain hot_deck.") %}
    {% elif variance is not none and variance not in valid %}
        {% do duckdeck._refuse(plan.macro, 'variance_method=' ~ (variance | pprint) ~ ' is not valid here: ' ~ reason ~ ". Use '" ~ (valid | join("' or '")) ~ "'.") %}
    {% endif %}
    {% do return(variance or valid[0]) %}
{% endmacro %}

{% macro _estimation_checks(plan) -%}
    {%- set macro = plan.macro -%}
{{ duckdeck._no_rows(macro, '(select count(*) as _rows from _sample)', '_rows = 0', 'relation has no rows.', count="'the'") }}
    {%- if plan.weight %}
    and {{ duckdeck._sound_weight_column(plan.input, '_data', plan.weight) }}
    {%- endif %}
    {%- if not plan.input.columns and not plan.replicate and 'replicate' not in (plan.by + plan.strata) | map('lower') | list %}
    {#- If the relation lacks the column, the name falls through to the null outside. #}
    and (select {{ duckdeck._no_rows(macro, '_source', 'replicate is not null',
        "row(s) have a replicate, and their copies would be added up. Give replicate='replicate', or rename the column.") }}
        from (select cast(null as integer) as replicate))
    {%- endif %}
    {%- if plan.imputer %}
    and {{ duckdeck._sound_imputation(plan.imputer, '_source', '_data', plan.variables + plan.by) }}
    {%- endif %}
    {%- for check in duckdeck._no_kept_codes('_data', plan.input, plan.variables) %}
    and {{ check }}
    {%- endfor %}
    {%- for name in duckdeck._quote_all(plan.variables) %}
    and {{ duckdeck._no_rows(macro, '_data', 'isfinite(cast(' ~ name ~ ' as double)) is not true',
        'row(s) have a null, NaN or infinity in ' ~ name ~ '. Impute them, or make them zero.') }}
    {%- endfor %}
    {%- for name in [plan.cluster, plan.replicate] if name %}
    and {{ duckdeck._no_rows(macro, '_data', duckdeck._quote(name) ~ ' is null', 'row(s) have a null in ' ~ duckdeck._quote(name) ~ '. Give each a value.') }}
    {%- endfor %}
    {%- if plan.population_size %}
    and {{ duckdeck._no_rows(macro, '_strata', '_has_population is not true',
        'stratum(s) have a population_size that is null, NaN or infinite, varies, or is under the number of sampled units. It is a count of units, or of clusters.') }}
    {%- endif %}
    {%- if plan.cluster and plan.population_size and plan.variance != 'design' %}
    and {{ duckdeck._few_missing_clusters(plan) }}
    {%- endif %}
    {%- if plan.single_unit == 'fail' %}
    and {{ duckdeck._no_rows(macro, '_strata', '_n = 1 and _fraction < 1',
        "stratum(s) have one sampled unit, which gives no variance. Merge them with others, or choose a rule with single_unit.") }}
    {%- endif %}
    {%- if plan.variance in ('rao_shao', 'donor_reuse', 'bootstrap', 'rubin') %}
    and {{ {'rao_shao': duckdeck._rao_shao_checks, 'donor_reuse': duckdeck._donor_reuse_checks,
        'bootstrap': duckdeck._bootstrap_checks, 'rubin': duckdeck._rubin_checks}[plan.variance](plan) }}
    {%- endif %}
{%- endmacro %}

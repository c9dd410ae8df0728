{# Weighted totals, counts and means by domain, with standard errors that can count the imputation. #}
{% macro estimate(
    relation=none, totals=none, means=none, weight=none, strata=none, population_size=none, by=none,
    counts=none, cluster=none, single_unit='fail', confidence=0.95, interval=none,
    imputation=none, setup=none, variance_method=none, replicates=none, replicate=none, seed=none
) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set input = duckdeck._read_input('estimate', relation) %}
    {% set imputer = duckdeck._imputer(input, imputation, setup) if imputation is not none or setup is not none else none %}
    {% set plan = duckdeck._estimation_plan(
        input, imputer, totals, means, counts, weight, strata, population_size, by, cluster, single_unit, replicate
    ) %}
    {# The analyst's own macro is written out once for each replicate. #}
    {% set usual_replicates = 30 if imputer and imputer.is_own else 200 %}
    {% do plan.update(
        variance=duckdeck._variance_method(plan, variance_method), seed=duckdeck._seed('estimate', seed),
        replicates=duckdeck._whole_argument('estimate', 'replicates', usual_replicates if replicates is none else replicates, 20, 2000)
    ) %}
    {% if plan.variance != 'bootstrap' and (seed is not none or replicates is not none) %}
        {% do duckdeck._warn('estimate', 'seed and replicates serve only the bootstrap, so they are not used here. '
            ~ "The imputation's seed goes in setup.") %}
    {% endif %}
    {% set critical_value = duckdeck._critical_value(confidence, interval or ('t' if replicate else 'normal'), '_df') %}
    {% do duckdeck._record_call('estimate', {
        'by': plan.by, 'weight': weight, 'strata': plan.strata, 'cluster': cluster, 'population_size': population_size,
        'single_unit': single_unit, 'confidence': confidence, 'variance': plan.variance, 'imputation': imputer.name if imputer else none, 'setup': setup,
    }) %}
    {% set addition = {
        'rao_shao': duckdeck._rao_shao_steps, 'donor_reuse': duckdeck._donor_reuse_steps,
        'bootstrap': duckdeck._bootstrap_steps, 'rubin': duckdeck._rubin_steps, 'design': duckdeck._design_steps,
    }[plan.variance] %}

    {% set select -%}
{{ duckdeck._opening(input, '_source') }},

{{ duckdeck._sample_steps(plan) }},

{{ duckdeck._naive_steps(plan) }},

{{ addition(plan) }},

_figures as (
    select
        {%- for name in plan.by %}
        _by_{{ loop.index }},
        {%- endfor %}
        _item, _estimate as estimate,
        -- one sampled unit shows nothing of how a mean varies
        case when not _is_lone then sqrt(_variance) end as std_error, case when not _is_lone then sqrt(_naive) end as naive_std_error,
        case when std_error = 0 then 0 else std_error * {{ critical_value }} end as _half_width,
        _df as degrees_of_freedom, _records as records
    from _results inner join _domains on _domains._domain = _results._domain
)

select
    {%- for name in duckdeck._quote_all(plan.by) %}
    _by_{{ loop.index }} as {{ name }},
    {%- endfor %}
    variable, statistic, estimate, std_error, std_error / nullif(abs(estimate), 0) as cv,
    estimate - _half_width as ci_lower,
    estimate + _half_width as ci_upper,
    naive_std_error, '{{ plan.variance }}' as variance_method, degrees_of_freedom, records
from _figures inner join _items on _items._item = _figures._item
-- no rows: this runs the checks, even if there is no figure
union all
select {{ (['null'] * (plan.by | length + 11)) | join(', ') }}
where not ({{ duckdeck._estimation_checks(plan) }})
    {%- endset %}
    {% do duckdeck._report_design(plan, select) %}
    {% if interval is none and not replicate %}
        {% do duckdeck._report_rows("had under 5 degrees of freedom, for which the normal interval is far too narrow. Give interval='t'",
            'degrees_of_freedom < 5 and std_error > 0', [], select, unit='figure') %}
    {% endif %}
    {% do return(duckdeck._traced(select)) %}
{% endmacro %}

{# Each method ends in _results (_item, _domain, _estimate, _naive, _variance, _df, _records, _is_lone). #}
{% macro _design_steps(plan) -%}
_results as (
    select *, _naive as _variance from _naives
)
{%- endmacro %}

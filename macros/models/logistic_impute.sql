{# The same rows, with the nulls of one column filled by a logistic model's chance, or a draw at it. #}
{% macro logistic_impute(
    relation=none, id=none, impute=none, coefficients=none, outcome=none, method='fractional',
    seed=none, prefix=none
) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set macro = 'logistic_impute' %}
    {% set names = duckdeck._names_argument(macro, 'impute', impute, true) %}
    {% if names[1:] or method not in ('fractional', 'zero_one') %}
        {% do duckdeck._refuse(macro, "impute must name one column, and method must be 'fractional' or 'zero_one'.") %}
    {% endif %}
    {% set plan = duckdeck._scoring_plan(macro, relation, id, coefficients, outcome, seed) %}
    {% if not plan.terms %}{% do return(duckdeck._unbuilt(plan.macro, 'coefficients')) %}{% endif %}
    {% if not plan.is_logistic %}
        {% do duckdeck._refuse(macro, 'the coefficients are of a least-squares fit. Use duckdeck.score for those.') %}
    {% elif not plan.has_full_fit %}
        {% do duckdeck._refuse(macro, 'the coefficients lack replicate 0, the full fit. Use duckdeck.score for the others.') %}
    {% endif %}
    {% do duckdeck._refuse_imputed(macro, names, "the model's predictors", plan.terms | map(attribute='variable') | list) %}
    {% set column = duckdeck._quote(duckdeck._column(plan.input, names[0]).name) %}
    {% set prefix = duckdeck._prefix(plan.input, prefix, ['imputation_status']) %}
    {% set status = duckdeck._quote(prefix ~ 'imputation_status') %}
    {% set value = duckdeck._as_type_of(plan.input, names[0], '_prediction' if method == 'fractional' else '_zero_one') %}
    {% do duckdeck._record_call(macro, {'id': id, 'impute': names, 'method': method, 'seed': plan.seed, 'prefix': prefix}) %}

    {% set select -%}
{{ duckdeck._opening(plan.input) }},

{{ duckdeck._scoring_steps(plan, column ~ ' is null', '_replicate = 0') }},

_fills as (
    select _id, {{ value }} as _value, case when _prediction is not null then 'imputed' end as {{ status }}
    from _scores
)

select
    _input.* replace (coalesce(_input.{{ column }}, _fills._value) as {{ column }}),
    coalesce({{ status }}, case when _input.{{ column }} is null then 'no_donor' else 'observed' end) as {{ status }}
from _input
left join _fills on _fills._id = _input.{{ duckdeck._quote(id) }}
where {{ duckdeck._scoring_checks(dict(plan, numbers=plan.numbers + names), column ~ ' is null') }}
    and {{ duckdeck._no_rows(macro, '_input', 'cast(' ~ column ~ ' as double) not between 0 and 1',
        'observed value(s) of ' ~ column ~ ' are outside 0 to 1, the range that is imputed. Recode them.') }}
    {%- if method == 'fractional' %}
    and {{ duckdeck._no_rows(macro, '_scores', '_prediction is not null and try_cast(' ~ duckdeck._as_type_of(plan.input, names[0], '0.25') ~ ' as double) != 0.25',
        'fraction(s) would be rounded by the type of ' ~ column ~ ". Cast it to double, or use method='zero_one'.") }}
    {%- endif %}
    {%- endset %}

    {% do duckdeck._report_rows('could not be filled, as a predictor is null', status ~ " = 'no_donor'", [], select) %}
    {% do return(duckdeck._traced(select, plan.input, imputation=duckdeck._imputation(dict(input=plan.input, id=id, prefix=prefix, method=method, impute=names, seed=plan.seed)))) %}
{% endmacro %}

{# Every row with a fitted model's `prediction`; once for each replicate, if the model has them. #}
{% macro score(relation=none, id=none, coefficients=none, outcome=none, seed=none, prefix=none) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set plan = duckdeck._scoring_plan('score', relation, id, coefficients, outcome, seed) %}
    {% if not plan.terms %}{% do return(duckdeck._unbuilt(plan.macro, 'coefficients')) %}{% endif %}
    {% set added = (['replicate'] if plan.has_replicates else []) + ['prediction'] + (['zero_one'] if plan.is_logistic else []) %}
    {% set names = [] %}
    {% set prefix = duckdeck._prefix(plan.input, prefix, added) %}
    {% for name in added %}{% do names.append(prefix ~ name) %}{% endfor %}
    {% do duckdeck._record_call('score', {'id': id, 'outcome': outcome, 'seed': plan.seed, 'prefix': prefix}) %}

    {% set select -%}
{{ duckdeck._opening(plan.input) }},

{{ duckdeck._scoring_steps(plan, 'true', 'true') }}

select _input.*, {{ duckdeck._quote_all(names) | join(', ') }}
from _input
inner join (
    select _id{% for name in added %}, _{{ name }} as {{ duckdeck._quote(names[loop.index0]) }}{% endfor %} from _scores
) as _added on _added._id = _input.{{ duckdeck._quote(id) }}
where {{ duckdeck._scoring_checks(plan, 'true') }}
    {%- endset %}

    {% do duckdeck._report_rows('got no prediction, as a predictor is null',
        duckdeck._quote(prefix ~ 'prediction') ~ ' is null', [], select) %}
    {% do return(select) %}
{% endmacro %}

{% macro _hiding_steps(plan) -%}
    {%- set input, imputer, weight, blanked, scored, others = plan.input, plan.imputer, plan.weight, plan.blanked, plan.scored, plan.others -%}
    {%- set id, recipients = duckdeck._quote(imputer.id), plan.recipients -%}
    {%- set replaces = recipients and not imputer.setup.get('keep_observed') -%}
    {#- The hidden values are nulls, whatever marks a real gap. #}
    {%- set arguments = dict(imputer.setup, recipients=(duckdeck._quote_all(blanked) | join(' is null or ')) ~ ' is null') if recipients else imputer.setup -%}
_known as materialized (
    select *, {{ plan.is_hidden }} as _duckdeck_hidden
    from _source
    where {{ duckdeck._has_values(input, blanked) | join(' and ') }}
        {{- ' and ' ~ duckdeck._expression(recipients) ~ ' is not true' if replaces }}
),

_blanked as (
    select * exclude (_duckdeck_hidden) replace (
        {%- for name in duckdeck._quote_all(blanked) %}
        case when not _duckdeck_hidden then {{ name }} end as {{ name }}{{ ',' if not loop.last }}
        {%- endfor %}
    )
    from _known
),

_data as materialized (
{{ duckdeck._quietly(imputer.run, duckdeck._step_text(input, '_blanked') if imputer.is_own else duckdeck._step_input(input, '_blanked', []), arguments) }}
),

_pairs as materialized (
    {%- for name in (scored + others) | unique %}
    select
        _known.{{ id }} as _id, {{ duckdeck._literal(name) }} as variable, {{ (name in scored) | lower }} as _is_scored, _duckdeck_hidden as _is_hidden,
        cast({{ '_known.' ~ duckdeck._quote(weight) if weight else 1 }} as double) as _weight,
        cast(_known.{{ duckdeck._quote(name) }} as double) as _truth, cast(_data.{{ duckdeck._quote(name) }} as double) as _imputed
    from _known left join _data on _data.{{ id }} = _known.{{ id }}
    {{- ' where _known.' ~ duckdeck._code_column(input, name) ~ ' is null' if duckdeck._code_column(input, name) }}
    {{ 'union all' if not loop.last }}
    {%- endfor %}
),

{{ duckdeck._evaluation_steps() }}
{%- endmacro %}

{% macro _score_rows(plan) -%}
    {%- set input, imputer, weight, scored, others = plan.input, plan.imputer, plan.weight, plan.scored, plan.others -%}
select
    variable, hidden, hidden - coalesce(filled, 0) as unfilled, true_total, imputed_total,
    (imputed_total - true_total) / nullif(abs(true_total), 0) as relative_bias,
    (imputed_total - true_total) / nullif(abs(_whole_total), 0) as bias_of_whole_total,
    _absolute / _size as mean_absolute_error, sqrt(_squared / _size) as root_mean_square_error,
    _true_nonzero / _size as true_nonzero_share, _imputed_nonzero / _size as imputed_nonzero_share,
    _gap / _size as ks_distance, correlation_change, correlation_with
from _wholes
left join _errors using (variable) left join _gaps using (variable) left join _correlations using (variable)
-- no rows: this runs the checks, even if nothing is known
union all
select {{ (['null'] * 14) | join(', ') }}
where not ({{ duckdeck._sound_input('_source', dict(input, allows_codes=true), imputer.id, scored + others) }}
    and {{ duckdeck._sound_input('_data', dict(input, argument='imputed rows'), imputer.id) }}
    {%- if weight %}
    and {{ duckdeck._sound_weight_column(input, '_known', weight) }}
    {%- endif %}
    and {{ duckdeck._no_rows(input.macro, '(select count(*) as _rows from _filled)', '_rows = 0',
        'hidden value was imputed. Check hide, and that the set-up fills nulls.', count="'no'") }})
{%- endmacro %}

{# Hides known values, imputes them, and scores the result: a row for each column. #}
{% macro evaluate_imputation(
    relation=none, imputation=none, setup=none, hide=0.2, columns=none, weight=none, correlate_with=none, seed=none
) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set macro = 'evaluate_imputation' %}
    {% set input = duckdeck._read_input(macro, relation) %}
    {% set imputer = duckdeck._imputer(input, imputation, setup) %}
    {% set blanked = duckdeck._names_argument(macro, 'columns', imputer.impute or columns, true) %}
    {% set scored = duckdeck._names_argument(macro, 'columns', columns) or blanked %}
    {% set others = duckdeck._names_argument(macro, 'correlate_with', correlate_with) %}
    {% for name in scored if name | lower not in blanked | map('lower') | list %}
        {% do duckdeck._refuse(macro, "columns names '" ~ name ~ "', which the set-up does not impute.") %}
    {% endfor %}
    {% do duckdeck._require_amounts(input, 'a score', scored + others) %}
    {% do duckdeck._number_argument(input, 'weight', weight, required=false) %}
    {% if hide is not string and not (duckdeck._is_finite_number(hide) and 0 < hide < 1) %}
        {% do duckdeck._refuse(macro, 'hide must be a share between 0 and 1, or a SQL condition in quotes.') %}
    {% endif %}
    {% set seed = duckdeck._seed(macro, seed) %}
    {% set id = duckdeck._quote(imputer.id) %}
    {% set is_hidden = duckdeck._expression(duckdeck._condition_argument(macro, 'hide', hide)) ~ ' is true' if hide is string
        else duckdeck._uniform('(' ~ duckdeck._draw_key(id, duckdeck._column(input, imputer.id)) ~ ')', seed, 'hide') ~ ' < ' ~ hide %}
    {% set recipients = duckdeck._condition_argument(macro, 'recipients', setup.get('recipients')) %}
    {# The hidden values are nulls, whatever marks a real gap. #}
    {% set replaces = recipients and not setup.get('keep_observed') %}
    {% set arguments = dict(setup, recipients=(duckdeck._quote_all(blanked) | join(' is null or ')) ~ ' is null') if recipients else setup %}
    {% do duckdeck._record_call(macro, {'imputation': imputer.name, 'setup': setup, 'hide': hide, 'weight': weight, 'seed': seed}) %}

    {% set select -%}
{{ duckdeck._opening(input, '_source') }},

_known as materialized (
    select *, {{ is_hidden }} as _duckdeck_hidden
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
    and {{ duckdeck._no_rows(macro, '(select count(*) as _rows from _filled)', '_rows = 0',
        'hidden value was imputed. Check hide, and that the set-up fills nulls.', count="'no'") }})
    {%- endset %}

    {% do duckdeck._report_rows('of scores left out hidden values that could not be imputed; see the column unfilled', 'unfilled > 0', [], select) %}
    {% do return(duckdeck._traced(select)) %}
{% endmacro %}

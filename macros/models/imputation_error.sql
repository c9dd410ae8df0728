{# Ho and Wong's variances and mean square errors, for individual values and for their average.

   The relation has a row for each record and replicate; replicate 0 is the original model. #}
{% macro imputation_error(
    relation=none, id=none, imputed=none, truth=none, pseudo_copies=none, by=none, replicate='replicate'
) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set macro = 'imputation_error' %}
    {% set input = duckdeck._read_input(macro, relation) %}
    {% for argument, name in [('id', id), ('imputed', imputed), ('truth', truth), ('replicate', replicate)] %}
        {% do duckdeck._column_argument(input, argument, name) %}
    {% endfor %}
    {% set is_copy = duckdeck._condition_argument(macro, 'pseudo_copies', pseudo_copies, true) %}
    {% set by = duckdeck._names_argument(macro, 'by', by) %}
    {% for name in by %}{% do duckdeck._column(input, name) %}{% endfor %}
    {% do duckdeck._refuse_output_names(macro, by, [
        'statistic', 'records', 'pseudo_copies', 'replicates', 'true_mean', 'imputed_mean', 'pseudo_true_mean',
        'pseudo_imputed_mean', 'variance', 'mse_1', 'mse_2', 'mse_3', 'true_mse', 'caution',
    ]) %}
    {% set cells = duckdeck._cell_names(by) %}
    {% do duckdeck._record_call(macro, {'id': id, 'imputed': imputed, 'truth': truth, 'pseudo_copies': is_copy, 'by': by}) %}

    {% set select -%}
{{ duckdeck._opening(input) }},

_values as (
    select
        {{ duckdeck._cell_columns(by) | join(', ') }}, {{ duckdeck._quote(id) }} as _id,
        {{ duckdeck._quote(replicate) }} as _replicate, {{ duckdeck._expression(is_copy) }} is true as _is_copy,
        cast({{ duckdeck._quote(imputed) }} as double) as _imputed, cast({{ duckdeck._quote(truth) }} as double) as _truth
    from _input
),

{{ duckdeck._error_steps(cells) }}

select
    {%- for name in duckdeck._quote_all(by) %}
    {{ cells[loop.index0] }} as {{ name }},
    {%- endfor %}
    statistic, records, pseudo_copies, replicates,
    true_mean, imputed_mean, pseudo_true_mean, pseudo_imputed_mean,
    case when is_average then _average_variance else _individual_variance end as variance,
    case when is_average then _average_1 else _individual_1 end as mse_1,
    case when is_average then _average_2 else _individual_2 end as mse_2,
    case when is_average then _average_3 end as mse_3,
    case when is_average then _average_true else _individual_true end as true_mse,
    case when is_average
        then 'Pseudo-copies capture little of the bias of an average: these errors may be far too small.'
    end as caution
from _summary
cross join (values ('individual', false), ('average', true)) as _statistics (statistic, is_average)
where {{ duckdeck._no_rows(macro, '_values',
        '_id is null or _replicate is null or isfinite(_imputed) is not true or not coalesce(isfinite(_truth), not _is_copy)',
        'row(s) lack an id, a replicate, a finite ' ~ duckdeck._quote(imputed) ~ ' or, for a pseudo-copy, a finite ' ~ duckdeck._quote(truth) ~ '.') }}
    and {{ duckdeck._no_rows(macro, '_records', '_rows != _distinct_rows or _rows != _all_replicates or _first != 0 or _rows < 3',
        'record(s) do not have exactly one row for replicate 0 and for each of two or more others.') }}
    and {{ duckdeck._no_rows(macro, '_summary', 'records is null or coalesce(pseudo_copies, 0) < 2',
        'group(s) lack either records or pseudo-copies, of which two are needed. Check the condition pseudo_copies.') }}
    {%- endset %}
    {% do return(duckdeck._traced(select)) %}
{% endmacro %}

{# Aggregates are ordered, so that their last digits do not depend on the order of the rows. #}
{% macro _error_steps(cells) -%}
    {%- set group = cells | join(', ') -%}
_records as (
    select
        {{ group }}, _is_copy, _id,
        var_samp(_imputed order by _replicate) filter (where _replicate > 0 and isfinite(_imputed)) as _variance,
        count(*) as _rows, count(distinct _replicate) as _distinct_rows, min(_replicate) as _first,
        (select count(distinct _replicate) from _values) as _all_replicates
    from _values
    group by {{ group }}, _is_copy, _id
),

_replicates as (
    select
        {{ group }}, _is_copy, _replicate, count(*) as _n,
        avg(_imputed order by _id) as _mean,
        case when count(_truth) = count(*) then avg(_truth order by _id) end as _true_mean,
        case when count(_truth) = count(*) then avg(pow(_imputed - _truth, 2) order by _id) end as _individual_mse,
        var_samp(_imputed order by _id) / count(*) + pow(_mean - _true_mean, 2) as _average_mse
    from _values
    where isfinite(_imputed)
    group by {{ group }}, _is_copy, _replicate
),

_summary as (
    select * from (
        select
            {{ group }},
            count(distinct _replicate) - 1 as replicates
            {%- for name, value, side in [
                ('records', '_n', 'not '), ('pseudo_copies', '_n', ''),
                ('true_mean', '_true_mean', 'not '), ('imputed_mean', '_mean', 'not '),
                ('pseudo_true_mean', '_true_mean', ''), ('pseudo_imputed_mean', '_mean', ''),
                ('_individual_1', '_individual_mse', ''), ('_individual_true', '_individual_mse', 'not '),
                ('_average_1', '_average_mse', ''), ('_average_true', '_average_mse', 'not '),
            ] %},
            max({{ value }}) filter (where {{ side }}_is_copy and _replicate = 0) as {{ name }}
            {%- endfor %},
            avg(_individual_mse order by _replicate) filter (where _is_copy and _replicate > 0) as _individual_2,
            avg(_average_mse order by _replicate) filter (where _is_copy and _replicate > 0) as _average_2,
            var_samp(_mean order by _replicate) filter (where not _is_copy and _replicate > 0) as _average_variance,
            var_samp(_mean order by _replicate) filter (where _is_copy and _replicate > 0)
                + pow(pseudo_imputed_mean - pseudo_true_mean, 2) as _average_3
        from _replicates
        group by {{ group }}
    ) as _means
    left join (
        select {% for cell in cells %}{{ cell }} as _own{{ cell }}, {% endfor %}avg(_variance order by _id) as _individual_variance
        from _records where not _is_copy group by {{ group }}
    ) on {% for cell in cells %}{{ '' if loop.first else ' and ' }}{{ cell }} is not distinct from _own{{ cell }}{% endfor %}
)
{%- endmacro %}

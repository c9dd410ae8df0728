{% macro _error_value_steps(plan) -%}
    {%- set by, cells, replicate, is_copy, imputed, truth = (
        plan.by,
        plan.cells,
        plan.replicate,
        plan.is_copy,
        plan.imputed,
        plan.truth,
    ) -%}
    _values as (
        select
            {{ duckdeck._cell_columns(by) | join(", ") }},
            {{ duckdeck._quote(plan.input.id) }} as _id,
            {{ duckdeck._quote(replicate) }} as _replicate,
            {{ duckdeck._expression(is_copy) }} is true as _is_copy,
            cast({{ duckdeck._quote(imputed) }} as double) as _imputed,
            cast({{ duckdeck._quote(truth) }} as double) as _truth
        from _input
    ),

    {{ duckdeck._error_steps(cells) }}
{%- endmacro %}

{% macro _error_rows(plan) -%}
    {%- set by, cells, imputed, truth = plan.by, plan.cells, plan.imputed, plan.truth -%}
    select
        {%- for name in duckdeck._quote_all(by) %}
            {{ cells[loop.index0] }} as {{ name }},
        {%- endfor %}
        statistic,
        records,
        pseudo_copies,
        replicates,
        true_mean,
        imputed_mean,
        pseudo_true_mean,
        pseudo_imputed_mean,
        case when is_average then _average_variance else _individual_variance end as variance,
        case when is_average then _average_1 else _individual_1 end as mse_1,
        case when is_average then _average_2 else _individual_2 end as mse_2,
        case when is_average then _average_3 end as mse_3,
        case when is_average then _average_true else _individual_true end as true_mse,
        case
            when is_average
            then
                'Pseudo-copies capture little of the bias of an average:'
                || ' these errors may be far too small.'
        end as caution
    from _summary
    cross join
        (values ('individual', false), ('average', true)) as _statistics(statistic, is_average)
    where
        {{
            duckdeck._no_rows(
                plan.input.macro,
                "_values",
                "_id is null or _replicate is null or isfinite(_imputed) is not true or not "
                "coalesce(isfinite(_truth), not _is_copy)",
                "row(s) lack an id, a replicate, a finite "
                ~ duckdeck._quote(imputed)
                ~ " or, for a pseudo-copy, a finite "
                ~ duckdeck._quote(truth)
                ~ ".",
            )
        }}
        and {{
            duckdeck._no_rows(
                plan.input.macro,
                "_records",
                "_rows != _distinct_rows or _rows != _all_replicates or _first != 0 or _rows < 3",
                "record(s) do not have exactly one row for replicate 0 and for each of two "
                "or more others.",
            )
        }}
        and {{
            duckdeck._no_rows(
                plan.input.macro,
                "_summary",
                "records is null or coalesce(pseudo_copies, 0) < 2",
                "group(s) lack either records or pseudo-copies, of which two are needed. "
                "Check the condition pseudo_copies.",
            )
        }}
{%- endmacro %}

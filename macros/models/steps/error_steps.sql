{# Aggregates are ordered, so that their last digits do not depend on the order of the rows. #}
{% macro _error_steps(cells) -%}
    {%- set group = cells | join(", ") -%}
    _records as (
        select
            {{ group }},
            _is_copy,
            _id,
            var_samp(_imputed order by _replicate) filter (
                where _replicate > 0 and isfinite(_imputed)
            ) as _variance,
            count(*) as _rows,
            count(distinct _replicate) as _distinct_rows,
            min(_replicate) as _first,
            (select count(distinct _replicate) from _values) as _all_replicates
        from _values
        group by {{ group }}, _is_copy, _id
    ),

    _replicates as (
        select
            {{ group }},
            _is_copy,
            _replicate,
            count(*) as _n,
            avg(_imputed order by _id) as _mean,
            case when count(_truth) = count(*) then avg(_truth order by _id) end as _true_mean,
            case
                when count(_truth) = count(*) then avg(pow(_imputed - _truth, 2) order by _id)
            end as _individual_mse,
            var_samp(_imputed order by _id) / count(*) + pow(_mean - _true_mean, 2) as _average_mse
        from _values
        where isfinite(_imputed)
        group by {{ group }}, _is_copy, _replicate
    ),

    _summary as (
        select *
        from
            (
                select
                    {{ group }},
                    count(distinct _replicate) - 1 as replicates
                    {%- for name, value, side in [
                        ("records", "_n", "not "),
                        ("pseudo_copies", "_n", ""),
                        ("true_mean", "_true_mean", "not "),
                        ("imputed_mean", "_mean", "not "),
                        ("pseudo_true_mean", "_true_mean", ""),
                        ("pseudo_imputed_mean", "_mean", ""),
                        ("_individual_1", "_individual_mse", ""),
                        ("_individual_true", "_individual_mse", "not "),
                        ("_average_1", "_average_mse", ""),
                        ("_average_true", "_average_mse", "not "),
                    ] %}
                        ,
                        max({{ value }}) filter (
                            where {{ side }}_is_copy and _replicate = 0
                        ) as {{ name }}
                    {%- endfor %},
                    avg(_individual_mse order by _replicate) filter (
                        where _is_copy and _replicate > 0
                    ) as _individual_2,
                    avg(_average_mse order by _replicate) filter (
                        where _is_copy and _replicate > 0
                    ) as _average_2,
                    var_samp(_mean order by _replicate) filter (
                        where not _is_copy and _replicate > 0
                    ) as _average_variance,
                    var_samp(_mean order by _replicate) filter (where _is_copy and _replicate > 0)
                    + pow(pseudo_imputed_mean - pseudo_true_mean, 2) as _average_3
                from _replicates
                group by {{ group }}
            ) as _means
        left join
            (
                select
                    {% for cell in cells %}
                        {{ cell }} as _own{{ cell }},
                    {% endfor %} avg(_variance order by _id) as _individual_variance
                from _records
                where not _is_copy
                group by {{ group }}
            )
            on {% for cell in cells %}
                {{ "" if loop.first else " and " }}{{ cell }} is not distinct from _own{{ cell }}
            {% endfor %}
    )
{%- endmacro %}

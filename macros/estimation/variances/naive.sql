{# From _values to _naives: the design's variance, as if every value were observed.
   A mean is linearised, as the total of the values less the mean, over the sum of weights. #}
{% macro _naive_steps(plan) -%}
    _points as materialized(
        select
            *,
            case when _is_mean then _total / nullif(_size, 0) else _total end as _estimate,
            case when _is_mean then coalesce(_total / nullif(_size, 0), 0) else 0 end as _centre,
            case when _is_mean then nullif(_size, 0) else 1 end as _divisor
        from
            (
                select
                    _item,
                    _domain,
                    _item in (select _item from _items where statistic = 'mean') as _is_mean,
                    {{ duckdeck._wide_sum("_weight * _y") }} as _total,
                    {{ duckdeck._wide_sum("_weight") }} as _size,
                    count(
                        {{ "distinct _stratum || '/' || _unit" if plan.cluster else "*" }}
                    ) filter (where _is_observed and _weight * _y != 0) as _records
                from _values
                group by _item, _domain
            )
    ),

    _scores as not materialized(
        select
            _item,
            _domain,
            _stratum,
            _unit,
            {{ duckdeck._unit_sum(plan, "_z") }} as _z,
            {{ duckdeck._unit_sum(plan, "_weight") }} as _weight
        from
            (
                select _item, _domain, _stratum, _unit, _weight, _weight * (_y - _centre) as _z
                from _values
                inner join _points using (_item, _domain)
            )
            {{ "group by _item, _domain, _stratum, _unit" if plan.cluster else "" }}
    ),

    _stratum_sums as materialized(
        select *, case when _n > 1 then _sum / _n else 0 end as _mean
        from
            (
                select
                    _item,
                    _domain,
                    _stratum,
                    {{ duckdeck._wide_sum("_z") }} as _sum,
                    count(*) as _units,
                    count(*) filter (where _weight > 0) as _weighted_units
                    {%- if plan.variance == "rao_shao" %}
                        , {{ duckdeck._wide_sum("_weight") }} as _stratum_size
                    {% endif %}
                from _scores
                group by _item, _domain, _stratum
            )
        inner join (select _stratum, _n, _inflation from _strata) using (_stratum)
    ),

    -- a domain has as many degrees of freedom as it has units, less the strata that they lie in
    _freedoms as (
        select
            _item,
            _domain,
            sum(greatest(_weighted_units - 1, 0)) * 1e0 as _df,
            sum(_weighted_units) = 1 and max(_inflation * _weighted_units) > 0 as _has_one_unit
        from _stratum_sums
        group by _item, _domain
    ),

    -- a stratum's units outside the domain score zero
    _naives as (
        select
            _item,
            _domain,
            _estimate,
            _records,
            _squares / _divisor / _divisor as _naive,
            _df,
            _is_mean and _has_one_unit as _is_lone,
            _divisor
        from
            (
                select _item, _domain, {{ duckdeck._wide_sum("_square") }} as _squares
                from
                    (
                        select _item, _domain, _inflation * (_z - _mean) * (_z - _mean) as _square
                        from _scores
                        inner join _stratum_sums using (_item, _domain, _stratum)
                        union all
                        select _item, _domain, _inflation * (_n - _units) * _mean * _mean
                        from _stratum_sums
                    )
                group by _item, _domain
            )
        inner join _points using (_item, _domain)
        inner join _freedoms using (_item, _domain)
    )
{%- endmacro %}

{# A sum over a sampled unit's rows, of which there is one unless there are clusters. #}
{% macro _unit_sum(plan, value) %}
    {% do return(duckdeck._wide_sum(value) if plan.cluster else value) %}
{% endmacro %}

{# Ends a method that writes _additions (_item, _domain, _addition), on the scale of a total. #}
{% macro _added_results() -%}
    _results as (
        select *, _naive + greatest(coalesce(_addition, 0), 0) / _divisor / _divisor as _variance
        from _naives
        left join _additions using (_item, _domain)
    )
{%- endmacro %}

{# Each method ends in _results (_item, _domain, _estimate, _naive, _variance, _df, _records,
   _is_lone). #}
{% macro _design_steps(plan) -%}
    _results as (select *, _naive as _variance from _naives)
{%- endmacro %}

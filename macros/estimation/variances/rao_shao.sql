{# The Rao-Shao jackknife, exactly, without making its replicates.

   An imputed value's expectation is its scale x times its pool's ratio, the donors' sum of a over
   their sum of b. A replicate drops one unit and raises the rest of its stratum by the part _rise,
   1 / (n - 1). It then shifts the imputed values by x times the change in the ratio. That shift is
   the same for all of a stratum's units but those that are in the pool, so only those are worked
   out one by one. #}
{% macro _rao_shao_steps(plan) -%}
    {%- set imputer = plan.imputer -%}
    {%- set is_ratio = imputer.is_pooled -%}
    {%- set sum = duckdeck._wide_sum -%}
    {{ duckdeck._donor_pool_steps(plan) }},

    {{ duckdeck._shift_steps(plan) }},

    _common_changes as (
        select
            _item,
            _domain,
            _stratum,
            _n,
            _rise,
            (1 - _fraction) * (_n - 1) / _n as _factor,
            _is_mean,
            _size,
            _rise * coalesce(_sum, 0) + coalesce(_shift, 0) as _common,
            _size + _rise * coalesce(_stratum_size, 0) as _raised_size
        from (select _item, _domain, _stratum, _sum, _stratum_size from _stratum_sums)
        full join
            (
                select _item, _domain, _stratum, {{ sum("_shift") }} as _shift
                from _shifts
                group by _item, _domain, _stratum
            ) using (_item, _domain, _stratum)
        inner join _rises using (_stratum)
        inner join _points using (_item, _domain)
    ),

    -- a replicate that empties a domain has no mean, and counts for nothing
    _touched as (
        select
            _item,
            _domain,
            _stratum,
            count(*) as _units,
            {{ sum("_deviation * _deviation") }} as _squares
        from
            (
                select
                    _item,
                    _domain,
                    _stratum,
                    (_common + _change) * case
                        when not _is_mean
                        then 1
                        when _raised_size - (1 + _rise) * _weight > 1e-9 * _size
                        then _size / (_raised_size - (1 + _rise) * _weight)
                        else 0
                    end as _deviation
                from _unit_changes
                inner join _common_changes using (_item, _domain, _stratum)
            )
        group by _item, _domain, _stratum
    ),

    -- the finite population correction takes a part off the error of imputation too, and it is
    -- put back
    _jackknife as (
        select _item, _domain, {{ sum("_part") }} as _squares
        from
            (
                select
                    _item,
                    _domain,
                    _factor * (
                        _squares
                        + (_n - _units)
                        * pow(
                            _common
                            * case when _is_mean then _size / nullif(_raised_size, 0) else 1 end,
                            2
                        )
                    ) as _part
                from _touched
                inner join _common_changes using (_item, _domain, _stratum)
                union all
                select
                    _item, _domain, _fraction * _correction * _pull * pow(_pool_need / _pool_b, 2)
                from _stratum_pools
                inner join _needs using (_item, _pool)
                inner join _pools using (_item, _pool)
                inner join _rises using (_stratum)
                union all
                select
                    _item,
                    _domain,
                    _fraction * _correction * _spread * _exposure{{ "" if is_ratio else " * 2" }}
                from _stratum_needs
                inner join _pools using (_item, _pool)
                inner join _rises using (_stratum)
                {%- if not is_ratio and not imputer.description.has_independent_draws %}
                    union all
                    -- a balanced deck's draws are not independent: two recipients share a donor
                    -- less often than by chance
                    select
                        _item,
                        _domain,
                        _spread
                        * (_pool_need * _pool_need - _pool_exposure)
                        * (_donors * _sharing - 1)
                        / nullif(_donors - 1, 0)
                    from
                        (
                            select
                                *,
                                _rounds
                                * (2 * _pool_takers - _donors * (_rounds + 1))
                                / nullif(_pool_takers * (_pool_takers - 1), 0) as _sharing
                            from
                                (
                                    select *, floor(_pool_takers / _donors) as _rounds
                                    from _needs
                                    inner join _pools using (_item, _pool)
                                )
                        )
                {%- endif %}
            )
        group by _item, _domain
    ),

    _results as (
        select *, greatest(_squares, 0) / _divisor / _divisor as _variance
        from _naives
        left join _jackknife using (_item, _domain)
    )
{%- endmacro %}

{% macro _rao_shao_checks(plan) -%}
    {{
        duckdeck._no_rows(
            plan.macro,
            "_pools",
            "_units < 2",
            "pool(s) have donors from only one sampled unit, which gives no variance. "
            "Raise min_donors, with a level in collapse.",
        )
    }}
{%- endmacro %}

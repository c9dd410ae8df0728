{# The pools that served a hot deck's or a ratio's recipients: their donors' sums and spread, and
   what each domain needed of them. #}
{% macro _donor_pool_steps(plan) -%}
    {%- set imputer = plan.imputer -%}
    {%- set is_ratio = imputer.is_pooled -%}
    {%- set sum = duckdeck._wide_sum -%}
    _givers as not materialized(
        select
            _item,
            _cell,
            _stratum,
            _unit,
            _v,
            _x,
            {{ "_v * _y as _a, _v * _x as _b" if is_ratio else "_v * _y / _x as _a, _v as _b" }}
        from _values
        where _gives
    ),

    {{ duckdeck._pool_choice_steps(imputer) }},

    _rises as (
        select _stratum, _n, _fraction, case when _n > 1 then 1 / (_n - 1) else 0 end as _rise
        from _strata
    ),

    -- a is taken less the ratio times b, so that it adds up to zero in each pool
    _pool_donors as materialized(
        select _item, _pool, _stratum, _unit, _v, _x, _a - _ratio * _b as _a, _b
        from _givers
        inner join _pool_cells using (_item, _cell)
    ),

    _pool_takers as not materialized(
        select _item, _pool, _domain, _stratum, _unit, _weight, _x, _weight * _x as _need
        from _values
        inner join _chosen_pools using (_item, _cell)
        where _is_imputed
    ),

    _stratum_pools as materialized(
        select
            _item,
            _pool,
            _stratum,
            {{ sum("_a") }} as _stratum_a,
            {{ sum("_b") }} as _stratum_b,
            {{ "count(distinct _unit)" if plan.cluster else "count(*)" }} as _units,
            count(*) as _donors,
            {{ sum("_a * _a / _v") }} as _squares,
            {{ sum("abs(_b)") }} as _gross,
            {{ sum("_a * _a") }} as _pull
        from _pool_donors
        group by _item, _pool, _stratum
    ),

    _pools as materialized(
        select
            _item,
            _pool,
            {{ sum("_stratum_b") }} as _pool_b,
            sum(_units) as _units,
            sum(_donors) as _donors,
            sum(_donors) * 1e0 / nullif(sum(_donors) - 1, 0) as _correction,
            {{ sum("_squares") }} / {{ sum("_gross") }} as _spread
        from _stratum_pools
        group by _item, _pool
    ),

    _stratum_needs as materialized(
        select
            _item,
            _pool,
            _domain,
            _stratum,
            {{ sum("_need") }} as _stratum_need,
            count(*) as _takers,
            {{ sum("_weight * abs(_need)" if is_ratio else "_need * _need") }} as _exposure
        from _pool_takers
        group by _item, _pool, _domain, _stratum
    )
{%- endmacro %}

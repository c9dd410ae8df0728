{# Writes _shifts and _unit_changes: what dropping a unit does to its stratum, and to itself. #}
{% macro _shift_steps(plan) -%}
    {%- set imputer = plan.imputer -%}
    {%- set sum = duckdeck._wide_sum -%}
    _needs as materialized(
        select
            _item,
            _pool,
            _domain,
            {{ sum("_stratum_need") }} as _pool_need,
            {{ sum("_exposure") }} as _pool_exposure,
            sum(sum(_takers)) over (partition by _item, _pool) as _pool_takers
        from _stratum_needs
        group by _item, _pool, _domain
    ),

    _shifts as materialized(
        select *, _raised_need * _raised_a / _raised_b as _shift
        from
            (
                select
                    _item,
                    _pool,
                    _domain,
                    _stratum,
                    _rise,
                    _pool_need + _rise * coalesce(_stratum_need, 0) as _raised_need,
                    _rise * coalesce(_stratum_a, 0) as _raised_a,
                    _pool_b + _rise * coalesce(_stratum_b, 0) as _raised_b
                from
                    (
                        select _item, _pool, _domain, _stratum, _stratum_a, _stratum_b
                        from _stratum_pools
                        inner join _needs using (_item, _pool)
                    )
                full join _stratum_needs using (_item, _pool, _domain, _stratum)
                inner join _needs using (_item, _pool, _domain)
                inner join (select _item, _pool, _pool_b from _pools) using (_item, _pool)
                inner join _rises using (_stratum)
            )
    ),

    _contacts as not materialized(
        select
            _item,
            _pool,
            _domain,
            _stratum,
            _unit
            {% for name in ["_a", "_b", "_need"] %}
                , {{ duckdeck._unit_sum(plan, name) }} as {{ name }}
            {% endfor %}
        from
            (
                select _item, _pool, _domain, _stratum, _unit, _a, _b, 0 as _need
                from _pool_donors
                inner join _needs using (_item, _pool)
                union all
                select _item, _pool, _domain, _stratum, _unit, 0, 0, _need
                from _pool_takers
            )
            {{ "group by _item, _pool, _domain, _stratum, _unit" if plan.cluster else "" }}
    ),

    -- what dropping a unit does to a total and to its sum of weights, beyond what is common to
    -- the stratum
    _unit_changes as (
        {#- A record in one pool has two terms, whose order cannot matter. #}
        select
            _item,
            _domain,
            _stratum,
            {{ sum("_change") if plan.cluster or imputer.levels[1:] else "sum(_change)" }}
            as _change,
            max(_weight) as _weight
        from
            (
                select _item, _domain, _stratum, _unit, - (1 + _rise) * _z as _change, _weight
                from _scores
                inner join _rises using (_stratum)
                union all
                select
                    _item,
                    _domain,
                    _stratum,
                    _unit,
                    coalesce(
                        (_raised_need - (1 + _rise) * _need)
                        * (_raised_a - (1 + _rise) * _a)
                        / nullif(_raised_b - (1 + _rise) * _b, 0),
                        0
                    )
                    - _shift,
                    0
                from _contacts
                inner join _shifts using (_item, _pool, _domain, _stratum)
            )
        group by _item, _domain, _stratum, _unit
    )
{%- endmacro %}

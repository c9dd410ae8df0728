{# The pools that served a hot deck's or a ratio's recipients: their donors' sums and spread, and what each domain needed of them. #}
{% macro _donor_pool_steps(plan) -%}
    {%- set imputer = plan.imputer -%}
    {%- set is_ratio = imputer.is_pooled -%}
    {%- set sum = duckdeck._wide_sum -%}
_givers as not materialized (
    select _item, _cell, _stratum, _unit, _v, _x, {{ '_v * _y as _a, _v * _x as _b' if is_ratio else '_v * _y / _x as _a, _v as _b' }}
    from _values where _gives
),

{{ duckdeck._pool_choice_steps(imputer) }},

_rises as (
    select _stratum, _n, _fraction, case when _n > 1 then 1 / (_n - 1) else 0 end as _rise from _strata
),

-- a is taken less the ratio times b, so that it adds up to zero in each pool
_pool_donors as materialized (
    select _item, _pool, _stratum, _unit, _v, _x, _a - _ratio * _b as _a, _b
    from _givers inner join _pool_cells using (_item, _cell)
),

_pool_takers as not materialized (
    select _item, _pool, _domain, _stratum, _unit, _weight, _x, _weight * _x as _need
    from _values inner join _chosen_pools using (_item, _cell)
    where _is_imputed
),

_stratum_pools as materialized (
    select
        _item, _pool, _stratum, {{ sum('_a') }} as _stratum_a, {{ sum('_b') }} as _stratum_b,
        {{ 'count(distinct _unit)' if plan.cluster else 'count(*)' }} as _units, count(*) as _donors,
        {{ sum('_a * _a / _v') }} as _squares, {{ sum('abs(_b)') }} as _gross, {{ sum('_a * _a') }} as _pull
    from _pool_donors group by _item, _pool, _stratum
),

_pools as materialized (
    select
        _item, _pool, {{ sum('_stratum_b') }} as _pool_b, sum(_units) as _units, sum(_donors) as _donors,
        sum(_donors) * 1e0 / nullif(sum(_donors) - 1, 0) as _correction, {{ sum('_squares') }} / {{ sum('_gross') }} as _spread
    from _stratum_pools group by _item, _pool
),

_stratum_needs as materialized (
    select
        _item, _pool, _domain, _stratum, {{ sum('_need') }} as _stratum_need, count(*) as _takers,
        {{ sum('_weight * abs(_need)' if is_ratio else '_need * _need') }} as _exposure
    from _pool_takers group by _item, _pool, _domain, _stratum
)
{%- endmacro %}

{# The pool that served each cell, chosen as the imputation chose it; and the cells of each such pool. #}
{% macro _pool_choice_steps(imputer) -%}
_cell_sums as (
    select _item, _cell, sum(_donors) as _donors, sum(_takers) as _takers, sum(_a) as _a, sum(_b) as _b
    from (
        select _item, _cell, count(*) as _donors, 0 as _takers, sum(cast(_a as decimal(38, 12))) as _a, sum(cast(_b as decimal(38, 12))) as _b
        from _givers group by _item, _cell
        union all
        select _item, _cell, 0, count(*), 0, 0 from _values where _is_imputed group by _item, _cell
    )
    group by _item, _cell
),

_cell_levels as materialized (
    {%- for level in imputer.levels %}
    {%- set columns = (['_item'] + duckdeck._level_names(imputer.cell_columns, level)) | join(', ') %}
    select
        _item, _cell, _takers, {{ loop.index0 }} as _level, dense_rank() over (order by {{ columns }}) * {{ loop.length }} + {{ loop.index0 }} as _pool,
        sum(_donors) over (partition by {{ columns }}) >= {{ imputer.description.min_donors }} as _has_donors,
        cast(sum(_a) over (partition by {{ columns }}) as double) as _a, cast(sum(_b) over (partition by {{ columns }}) as double) as _b
    from _cell_sums inner join _cell_list using (_cell)
    {{ 'union all' if not loop.last }}
    {%- endfor %}
),

_chosen_pools as materialized (
    select _item, _cell, min_by(_pool, _level) as _pool
    from _cell_levels where _takers > 0 and _has_donors and abs(_b) > 1e-9
    group by _item, _cell
),

_pool_cells as (
    select _item, _cell, _pool, _a / _b as _ratio from _cell_levels where _pool in (select _pool from _chosen_pools)
)
{%- endmacro %}

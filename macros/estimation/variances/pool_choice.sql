{# The pool that served each cell, chosen as the imputation chose it; and the cells of each such
   pool. #}
{% macro _pool_choice_steps(imputer) -%}
    _cell_sums as (
        select
            _item,
            _cell,
            sum(_donors) as _donors,
            sum(_takers) as _takers,
            sum(_a) as _a,
            sum(_b) as _b
        from
            (
                select
                    _item,
                    _cell,
                    count(*) as _donors,
                    0 as _takers,
                    sum(cast(_a as decimal(38, 12))) as _a,
                    sum(cast(_b as decimal(38, 12))) as _b
                from _givers
                group by _item, _cell
                union all
                select _item, _cell, 0, count(*), 0, 0
                from _values
                where _is_imputed
                group by _item, _cell
            )
        group by _item, _cell
    ),

    _cell_levels as materialized(
        {%- for level in imputer.levels %}
            {%- set columns = (
                ["_item"] + duckdeck._level_names(imputer.cell_columns, level)
            ) | join(", ") %}
            select
                _item,
                _cell,
                _takers,
                {{ loop.index0 }} as _level,
                dense_rank() over (order by {{ columns }}) * {{ loop.length }}
                + {{ loop.index0 }} as _pool,
                sum(_donors) over (partition by {{ columns }})
                >= {{ imputer.description.min_donors }} as _has_donors,
                cast(sum(_a) over (partition by {{ columns }}) as double) as _a,
                cast(sum(_b) over (partition by {{ columns }}) as double) as _b
            from _cell_sums
            inner join _cell_list using (_cell) {{ "union all" if not loop.last else "" }}
        {%- endfor %}
    ),

    _chosen_pools as materialized(
        select _item, _cell, min_by(_pool, _level) as _pool
        from _cell_levels
        where _takers > 0 and _has_donors and abs(_b) > 1e-9
        group by _item, _cell
    ),

    _pool_cells as (
        select _item, _cell, _pool, _a / _b as _ratio
        from _cell_levels
        where _pool in (select _pool from _chosen_pools)
    )
{%- endmacro %}

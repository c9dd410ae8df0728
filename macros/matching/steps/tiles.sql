{# Cuts each pool into equal slices along one variable after another, down to sqrt(n) points. #}
{% macro _tiling_steps(plan) -%}
    {%- set count = plan.variables | length -%}
    {%- set values = plan.variables | join(", ") -%}
    _tiles_0 as (
        select
            _pool,
            {{ values }},
            cast(0 as bigint) as _box,
            count(*) over (partition by _pool) as _pool_size,
            cast(
                ceil(pow(count(*) over (partition by _pool), 1 / {{ 2 * count }}e0)) as bigint
            ) as _slices
        from _points
        where {{ duckdeck._few_comparisons(plan) }}
    ),
    {% for variable in plan.variables %}
        _tiles_{{ loop.index }} as {{ "materialized " if loop.last else "" }} (
            select
                _pool,
                {{ values }},
                _pool_size,
                _slices,
                case
                    when _size * _size <= _pool_size
                    then _tiles._box * _slices
                    else _tiles._box * _slices + (_place - 1) * _slices {{ "//" }} _size
                end as _box
            from
                (
                    select
                        *,
                        row_number() over (
                            partition by _pool, _box order by {{ variable }}, {{ values }}
                        ) as _place,
                        count(*) over (partition by _pool, _box) as _size
                    from _tiles_{{ loop.index0 }}
                ) as _tiles
        ),
    {% endfor %}
    _boxes as materialized(
        select
            _pool,
            _box
            {%- for variable in plan.variables %}
                ,
                min({{ variable }}) as _low_{{ loop.index }},
                max({{ variable }}) as _high_{{ loop.index }}
            {%- endfor %}
        from _tiles_{{ count }}
        group by _pool, _box
    )
{%- endmacro %}

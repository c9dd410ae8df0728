{# On one variable or none, the nearest donors are those on either side in the sorted line. #}
{% macro _slots_in_line(plan, round) -%}
    {%- set value = "_match_1" if plan.variables else "0" -%}
    _stands_{{ round }} as (
        select *
        from
            (
                select
                    * exclude (_end),
                    max(_end) over (partition by _pool) as _last,
                    max(_end) over (
                        partition by _pool order by _value, _id is not null rows unbounded preceding
                    ) as _behind
                from
                    (
                        select _id, _pool, {{ value }} as _value, _tries, _shift, 0 as _end
                        from _unserved_{{ round }}
                        union all
                        select null, _pool, {{ value }}, null, null, _start + _size - 1
                        from _line
                        where _place = _start
                    )
            )
        where _id is not null
    ),

    -- the first donor that is left out, on either side, marks how far the search is complete
    _spans_{{ round }} as materialized(
        select
            _stands.*,
            {% if plan.variables %} least(_value - _below._match_1, _above._match_1 - _value)
            {% else %} cast(null as integer)
            {% endif %} as _horizon
        from _stands_{{ round }} as _stands
        left join
            _line as _below on _below._pool = _stands._pool and _below._place = _behind - _tries
        left join
            _line as _above on _above._pool = _stands._pool and _above._place = _behind + _tries + 1
    ),

    _slots_{{ round }} as (
        select
            _steps._id,
            _pool,
            _shift,
            _start,
            _size,
            _place - _start as _turn,
            {{ "abs(_value - _match_1)" if plan.variables else "cast(null as integer)" }}
            as _distance
        from
            (
                select
                    *,
                    unnest(
                        range(greatest(_behind - _tries, 0) + 1, least(_behind + _tries, _last) + 1)
                    ) as _place
                from _spans_{{ round }}
            ) as _steps
        inner join _line using (_pool, _place)
        {% if plan.variables %} where (abs(_value - _match_1) > _horizon) is not true {% endif %}
    )
{%- endmacro %}

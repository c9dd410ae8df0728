{# On several variables, the nearest boxes that hold enough donors give a reach, and all the boxes
   within it are then searched. The boxes are those of _nearest_on_several_steps. #}
{% macro _slots_in_boxes(plan, round) -%}
    {%- set point = (["_pool"] + plan.variables) | join(", ") -%}
    {%- set to_box = duckdeck._distance(plan, to_box=true) -%}
    {% if round == 1 %}
        _boxed_points as materialized(
            select {{ point }}, _box, _start, _size
            from _tiles_{{ plan.variables | length }}
            inner join (select * from _line where _place = _start) as _firsts using ({{ point }})
        ),

        _sized_boxes as materialized(
            select *
            from _boxes
            inner join
                (
                    select _pool, _box, sum(_size) as _size from _boxed_points group by _pool, _box
                ) as _sizes using (_pool, _box)
        ),
    {% endif %}
    _seekers_{{ round }} as materialized(
        select
            {% for name in plan.variables %} {{ name }} as _from_{{ loop.index }}, {% endfor %}
            _id,
            _pool,
            _key,
            _tries,
            _shift,
            _units.*
        from _unserved_{{ round }}
        cross join _units
    ),

    _near_boxes_{{ round }} as materialized(
        select _seekers.*, _box
        from _seekers_{{ round }} as _seekers
        inner join _sized_boxes using (_pool)
        qualify {{ duckdeck._donors_before(to_box ~ ", _box") }} < _tries
    ),

    _seeker_reaches_{{ round }} as materialized(
        select _id, max(_distance) * (1 + 1e-9) + 1e-9 as _reach
        from
            (
                select _id, {{ duckdeck._distance(plan) }} as _distance
                from _near_boxes_{{ round }}
                inner join _boxed_points using (_pool, _box)
                qualify
                    {{ duckdeck._donors_before(duckdeck._distance(plan) ~ ", _start") }} < _tries
            )
        group by _id
    ),

    _reached_boxes_{{ round }} as materialized(
        select _seekers.*, _reach, _box
        from _seekers_{{ round }} as _seekers
        inner join _seeker_reaches_{{ round }} using (_id)
        inner join _boxes using (_pool)
        where ({{ to_box }} <= _reach) is true
    ),

    {{ duckdeck._slots_within_reach(plan, round) }}
{%- endmacro %}

{% macro _slots_within_reach(plan, round) -%}
    {%- set order = "_distance, (_start * _shift) % " ~ duckdeck._prime() ~ ", _start" -%}
    _slots_{{ round }} as (
        select *, unnest(range(0, least(_size, _tries))) as _turn
        from
            (
                select *
                from
                    (
                        select
                            _id,
                            _pool,
                            _tries,
                            _shift,
                            _start,
                            _size,
                            {{ duckdeck._round("_unrounded", 12) }} as _distance
                        from
                            (
                                select *, {{ duckdeck._distance(plan) }} as _unrounded
                                from _reached_boxes_{{ round }}
                                inner join _boxed_points using (_pool, _box)
                                where ({{ duckdeck._distance(plan) }} <= _reach) is true
                            )
                    )
                qualify {{ duckdeck._donors_before(order) }} < _tries
            )
    )
{%- endmacro %}

{% macro _donors_before(order) -%}
    sum(_size) over (partition by _id order by {{ order }} rows unbounded preceding) - _size
{%- endmacro %}

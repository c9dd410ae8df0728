{# A point is a pool and a set of matching values; its donors are all equally good.
   Every method but `random` chooses a point, and then deals that point's donors in turn. #}
{# The points of some donors, each with its number of donors. #}
{% macro _points_of(plan, donors) -%}
    {%- set point = (["_pool"] + plan.variables) | join(", ") -%}
    select {{ point }}, count(*) as _donors, min(_id) as _first_id
    from {{ donors }}
    group by {{ point }}
{%- endmacro %}

{# The rows of `step` at the points that the `wanted` steps name. #}
{% macro _at_points(plan, step, wanted) -%}
    {%- set point = ["_pool"] + plan.variables -%}
    {{ step }}
    semi join
        (
            {%- for each in wanted %}
                select {{ point | join(", ") }}
                from {{ each }}{{ "" if loop.last else " union all" }}
            {%- endfor %}
        ) as _wanted
        on {{ duckdeck._same(step, "_wanted", point) }}
{%- endmacro %}

{# From _choices (_id, the point, _distance) and _points to _dealt. #}
{% macro _deck_steps(plan) -%}
    {%- set point = ["_pool"] + plan.variables -%}
    _queue as (
        select _choices.*, _points._donors, _points._first_id
        from _choices
        inner join _points on {{ duckdeck._same("_choices", "_points", point) }}
    ),

    -- where a point has several donors, both sides are shuffled and the donors serve in turn
    _recipient_turns as (
        select
            _id,
            {{ point | join(", ") }},
            _distance,
            _donors,
            ({{ duckdeck._turn(plan, point, "recipient order") }}) % _donors as _turn
        from {{ duckdeck._keyed(plan, "_queue where _donors > 1", plan.input) }}
    ),

    -- only the donors with the lowest draws get a turn, so only those under a cutoff are sorted
    _shared_points as (
        select
            {{ point | join(", ") }},
            max(_turn) as _last_turn,
            cast(
                least((count(*) + 2 * sqrt(count(*)) + 1) / max(_donors), 1)
                * {{ duckdeck._prime() }} as integer
            ) as _cutoff
        from _recipient_turns
        group by {{ point | join(", ") }}
    ),

    _early_turns as (
        {{
            duckdeck._donor_turns(
                plan, "_shared_points", "_draw < _cutoff", "_turn <= _last_turn"
            )
        }}
    ),

    -- the few points where the cutoff was too low are sorted whole
    _short_points as (
        select *
        from _shared_points
        anti join
            (select * from _early_turns where _turn = _last_turn) as _served
            on {{ duckdeck._same("_shared_points", "_served", point) }}
    ),

    _late_turns as (
        {{
            duckdeck._donor_turns(
                plan, "_short_points", "true", "_turn <= _last_turn and _draw >= _cutoff"
            )
        }}
    ),

    _dealt as (
        select _id, _first_id as _donor_id, _pool, _distance
        from _queue
        where _donors = 1
        union all
        select _recipient_turns._id, _donor_turns._id, _recipient_turns._pool, _distance
        from _recipient_turns
        inner join
            (
                select *
                from _early_turns
                union all
                select *
                from _late_turns
            ) as _donor_turns
            on {{ duckdeck._same("_recipient_turns", "_donor_turns", point + ["_turn"]) }}
    )
{%- endmacro %}

{# Shares out recipients who are equally near several points.

   Reads _torn (_id, _pool, the recipient's values as _from_n) and _tied_points (_pool, _from_n,
   the point's values, _distance), and writes _shared_out, shaped like _choices. The m recipients
   with the same values are laid evenly over the T tied donors from a random start: number r
   goes to place (r * T + start) / m. So no donor is used twice more than another. #}
{% macro _tie_steps(plan) -%}
    {%- set origin = ["_pool"] + duckdeck._numbered("_from", plan.variables | length) -%}
    {%- set point = ["_pool"] + plan.variables -%}
    _torn_turns as (
        select *, {{ duckdeck._turn(plan, origin, "tie order") }} as _turn
        from {{ duckdeck._keyed(plan, "_torn", plan.input) }}
    ),

    _torn_groups as (
        select *, {{ duckdeck._draw("_key", plan.seed, "tie start") }} as _start
        from
            (
                select {{ origin | join(", ") }}, count(*) as _recipients, min(_key) as _key
                from _torn_turns
                group by {{ origin | join(", ") }}
            )
    ),

    _tied_places as (
        select
            _tied_points.*,
            _recipients,
            _start,
            _donors,
            cast(
                sum(_donors) over (
                    partition by {{ duckdeck._of("_tied_points", origin) }}
                    order by {{ duckdeck._of("_tied_points", plan.variables) }}
                    rows unbounded preceding
                ) as bigint
            ) as _end,
            cast(
                sum(_donors) over (
                    partition by {{ duckdeck._of("_tied_points", origin) }}
                ) as bigint
            ) as _places
        from _tied_points
        inner join _points on {{ duckdeck._same("_tied_points", "_points", point) }}
        inner join
            _torn_groups on {{ duckdeck._same("_tied_points", "_torn_groups", origin, true) }}
    ),

    _tied_turns as (
        select
            *,
            unnest(
                range(
                    (
                        (_end - _donors) * _recipients - _start % _places + _places - 1
                    ) {{ "//" }} _places,
                    (_end * _recipients - _start % _places + _places - 1) {{ "//" }} _places
                )
            ) as _turn
        from _tied_places
    ),

    _shared_out as (
        select _id, {{ duckdeck._of("_tied_turns", point) }}, _distance
        from _torn_turns
        inner join
            _tied_turns
            on {{ duckdeck._same("_torn_turns", "_tied_turns", origin + ["_turn"], true) }}
    )
{%- endmacro %}

{# The donors in order, each at a _place. Those of one point are shuffled, and begin at _start. #}
{% macro _line_step(plan) -%}
    {%- set point = (["_pool"] + plan.variables) | join(", ") -%}
    _line as materialized(
        select
            *,
            min(_place) over (partition by {{ point }}) as _start,
            count(*) over (partition by {{ point }}) as _size
        from
            (
                select
                    *,
                    row_number() over (
                        partition by _pool
                        order by {{ (plan.variables + ["_draw", "_id"]) | join(", ") }}
                    ) as _place
                from
                    (
                        select *, {{ duckdeck._draw("_key", plan.seed, "donor order") }} as _draw
                        from {{ duckdeck._keyed(plan, "_pooled_donors", plan.donor_input) }}
                        where _pool in (select _pool from _unserved_1)
                    )
            )
    )
{%- endmacro %}

{# From _unserved_n to _near_pairs_n. No donor is left out that is nearer than one that is in.

   _slots_n has a row for each pair: the recipient, a point, and a _turn among that point's donors.
   Each recipient starts at its own place among them, so that ties fall evenly. #}
{% macro _near_pair_steps(plan, round) -%}
    {%- set luck = duckdeck._uniform("_pair_key", plan.seed, "passing tie") -%}
    {% if plan.variables[1:] %} {{ duckdeck._slots_in_boxes(plan, round) }},
    {% else %} {{ duckdeck._slots_in_line(plan, round) }},
    {% endif %}

    _near_pairs_{{ round }} as (
        select *, {{ "-ln(" ~ luck ~ ") / _weight" if plan.weight else luck }} as _luck
        from
            (
                select
                    _slots._id,
                    _line._id as _donor_id,
                    _distance,
                    {% if plan.weight %} _weight, {% endif %}
                    (_shift + _draw) % {{ duckdeck._prime() }} as _pair_key
                from _slots_{{ round }} as _slots
                inner join
                    _line
                    on _line._pool = _slots._pool
                    and _line._place = _slots._start + (_turn + _shift) % _slots._size
            )
    )
{%- endmacro %}

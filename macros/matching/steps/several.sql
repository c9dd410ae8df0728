{# `nearest` on several variables, exactly, without comparing every pair.

   A pool's n distinct donor points are tiled into about sqrt(n) boxes. The nearest box gives a
   recipient a first distance, and only boxes that reach within it are searched. Pairs stream
   into an aggregate or a filter, so they are never stored. #}
{% macro _nearest_on_several_steps(plan) -%}
    {%- set count = plan.variables | length -%}
    {%- set values = plan.variables | join(", ") -%}
    {%- set origin = (["_pool"] + duckdeck._numbered("_from", count)) | join(", ") -%}
    _torn as (
        select
            _id,
            _pool
            {% for variable in plan.variables %}
                , {{ variable }} as _from_{{ loop.index }}
            {% endfor %}
        from _pooled_recipients
    ),

    -- what one unit of each variable adds to the distance
    _units as (
        select
            {%- for variable in plan.variables %}
                {%- set weight = plan.match_weights[loop.index0] %}
                {%- if duckdeck._is_category(
                    duckdeck._column(plan.input, plan.match_on[loop.index0])
                ) %}
                    max({{ weight }} * 1e0)
                {%- else %}
                    coalesce(
                        {{ weight }} / nullif(
                            quantile_cont({{ variable }}, 0.75)
                            - quantile_cont({{ variable }}, 0.25),
                            0
                        ),
                        {{ weight }} / nullif(max({{ variable }}) - min({{ variable }}), 0),
                        0
                    )
                {%- endif %} as _unit_{{ loop.index }}{{ "" if loop.last else "," }}
            {%- endfor %}
        from _donors
    ),

    _origins as materialized(
        select row_number() over (order by {{ origin }}) as _origin, *
        from (select distinct {{ origin }} from _torn)
        cross join _units
    ),

    _points as ({{ duckdeck._points_of(plan, "_pooled_donors") }}),

    {{ duckdeck._tiling_steps(plan) }},

    _first_boxes as materialized(
        select _origin, min_by(_box, {{ duckdeck._distance(plan, to_box=true) }}) as _box
        from _origins
        inner join _boxes using (_pool)
        group by _origin
    ),

    _first_searches as materialized(select * from _origins inner join _first_boxes using (_origin)),

    -- a little slack, so that rounding cannot hide a tie
    _reaches as materialized(
        select _origin, min({{ duckdeck._distance(plan) }}) * (1 + 1e-9) + 1e-9 as _reach
        from _first_searches
        inner join _tiles_{{ count }} using (_pool, _box)
        group by _origin
    ),

    _reaching_origins as materialized(select * from _origins inner join _reaches using (_origin)),

    _searches as materialized(
        select _reaching_origins.*, _box
        from _reaching_origins
        inner join _boxes using (_pool)
        where ({{ duckdeck._distance(plan, to_box=true) }} <= _reach) is true
    ),

    _tied_points as (
        select {{ origin }}, {{ values }}, _distance
        from
            (
                select *, {{ duckdeck._round("_unrounded", 12) }} as _distance
                from
                    (
                        select *, {{ duckdeck._distance(plan) }} as _unrounded
                        from _searches
                        inner join _tiles_{{ count }} using (_pool, _box)
                        where ({{ duckdeck._distance(plan) }} <= _reach) is true
                    )
            )
        qualify _distance = min(_distance) over (partition by _origin)
    ),

    {{ duckdeck._tie_steps(plan) }},

    _choices as (select * from _shared_out),

    {{ duckdeck._deck_steps(plan) }}
{%- endmacro %}

{# The methods that need one sort: `previous`, and `nearest` on one variable. #}
{# Each recipient with the donors' values at or below its own, and above. #}
{% macro _neighbour_steps(plan) -%}
    {%- set values = plan.variables | join(", ") -%}
    {%- set repeats = duckdeck._tends_to_repeat(plan) -%}
    -- values that tend to repeat are counted before the sort, and the rest after it
    _repeating_points as ({{ duckdeck._points_of(plan, "_pooled_donors where " ~ repeats) }}),

    _other_donors as not materialized(select * from _pooled_donors where not ({{ repeats }})),

    _neighbours as (
        select *
        from
            (
                select
                    _id,
                    _pool,
                    {{ values }}
                    {%- for variable in plan.variables %}
                        ,
                        lag(case when _id is null then {{ variable }} end ignore nulls) over _sorted
                        as _below_{{ loop.index }},
                        lead(
                            case when _id is null then {{ variable }} end ignore nulls
                        ) over _sorted as _above_{{ loop.index }}
                    {%- endfor %}
                from
                    (
                        select _id, _pool, {{ values }}
                        from _pooled_recipients
                        union all
                        select null, _pool, {{ values }}
                        from _repeating_points
                        union all
                        select null, _pool, {{ values }}
                        from _other_donors
                    )
                window _sorted as (partition by _pool order by {{ values }}, _id is not null)
            )
        where _id is not null
    )
{%- endmacro %}

{# Only speed hangs on this: whole numbers repeat in a large file, and fractions seldom do. #}
{% macro _tends_to_repeat(plan) %}
    {% set kind = duckdeck._column(plan.donor_input, plan.match_on[0]).kind %}
    {% do return(
        "_match_1 = floor(_match_1)"
        if kind in ("float", "decimal")
        else "false" if kind in ("timestamp", "unknown") else "true"
    ) %}
{% endmacro %}

{% macro _chosen_points_step(plan, wanted) -%}
    _points as (
        select *
        from _repeating_points
        union all
        {{ duckdeck._points_of(plan, duckdeck._at_points(plan, "_other_donors", wanted)) }}
    )
{%- endmacro %}

{% macro _previous_steps(plan) -%}
    {%- set has_distance = plan.variables | length == 1 and duckdeck._column(
        plan.input, plan.match_on[0]
    ).kind not in ("text", "other") -%}
    {{ duckdeck._neighbour_steps(plan) }},

    -- a recipient that sorts before every donor takes the first one
    _choices as (
        select
            _id,
            _pool,
            {%- for variable in plan.variables %}
                coalesce(_below_{{ loop.index }}, _above_{{ loop.index }}) as {{ variable }},
            {%- endfor %}
            {{
                (
                    "abs(_neighbours._match_1 - coalesce(_below_1, _above_1))"
                    if has_distance
                    else "null"
                )
            }} as _distance
        from _neighbours
    ),

    {{ duckdeck._chosen_points_step(plan, ["_choices"]) }},

    {{ duckdeck._deck_steps(plan) }}
{%- endmacro %}

{% macro _nearest_on_one_steps(plan) -%}
    {{ duckdeck._neighbour_steps(plan) }},

    _gaps as (
        select
            _id,
            _pool,
            _match_1 as _from_1,
            _below_1,
            _above_1,
            _match_1 - _below_1 as _gap_below,
            _above_1 - _match_1 as _gap_above
        from _neighbours
    ),

    _settled as (
        select
            _id,
            _pool,
            case
                when _gap_above is null or _gap_below < _gap_above then _below_1 else _above_1
            end as _match_1,
            least(_gap_below, _gap_above) as _distance
        from _gaps
        where _gap_below is distinct from _gap_above
    ),

    -- recipients exactly halfway between two values
    _torn as (select * from _gaps where _gap_below = _gap_above),

    _tied_points as (
        select _pool, _from_1, _below_1 as _match_1, _gap_below as _distance
        from _torn
        union
        select _pool, _from_1, _above_1, _gap_above
        from _torn
    ),

    {{ duckdeck._chosen_points_step(plan, ["_settled", "_tied_points"]) }},

    {{ duckdeck._tie_steps(plan) }},

    _choices as (
        select *
        from _settled
        union all
        select *
        from _shared_out
    ),

    {{ duckdeck._deck_steps(plan) }}
{%- endmacro %}

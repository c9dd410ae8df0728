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

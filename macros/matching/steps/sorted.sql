{# The methods that need one sort: `previous`, and `nearest` on one variable. #}

{# Each recipient with the donors' values at or below its own, and above. #}
{% macro _neighbour_step(plan) -%}
    {%- set values = plan.variables | join(', ') -%}
_neighbours as (
    select * from (
        select
            _id, _pool, {{ values }}
            {%- for variable in plan.variables %},
            lag(case when _id is null then {{ variable }} end ignore nulls) over _sorted as _below_{{ loop.index }},
            lead(case when _id is null then {{ variable }} end ignore nulls) over _sorted as _above_{{ loop.index }}
            {%- endfor %}
        from (
            select _id, _pool, {{ values }} from _pooled_recipients
            union all
            select null, _pool, {{ values }} from _pooled_donors
        )
        window _sorted as (partition by _pool order by {{ values }}, _id is not null)
    )
    where _id is not null
)
{%- endmacro %}

{% macro _previous_steps(plan) -%}
    {%- set has_distance = plan.variables | length == 1
        and duckdeck._column(plan.input, plan.match_on[0]).kind not in ('text', 'other') -%}
{{ duckdeck._neighbour_step(plan) }},

-- a recipient that sorts before every donor takes the first one
_choices as (
    select
        _id, _pool,
        {%- for variable in plan.variables %}
        coalesce(_below_{{ loop.index }}, _above_{{ loop.index }}) as {{ variable }},
        {%- endfor %}
        {{ 'abs(_neighbours._match_1 - coalesce(_below_1, _above_1))' if has_distance else 'null' }} as _distance
    from _neighbours
),

{{ duckdeck._point_steps(plan, ['_choices']) }},

{{ duckdeck._deck_steps(plan) }}
{%- endmacro %}

{% macro _nearest_on_one_steps(plan) -%}
{{ duckdeck._neighbour_step(plan) }},

_gaps as (
    select
        _id, _pool, _match_1 as _from_1, _below_1, _above_1,
        _match_1 - _below_1 as _gap_below,
        _above_1 - _match_1 as _gap_above
    from _neighbours
),

_settled as (
    select
        _id, _pool,
        case when _gap_above is null or _gap_below < _gap_above then _below_1 else _above_1 end as _match_1,
        least(_gap_below, _gap_above) as _distance
    from _gaps
    where _gap_below is distinct from _gap_above
),

-- recipients exactly halfway between two values
_torn as (
    select * from _gaps where _gap_below = _gap_above
),

_tied_points as (
    select _pool, _from_1, _below_1 as _match_1, _gap_below as _distance from _torn
    union
    select _pool, _from_1, _above_1, _gap_above from _torn
),

{{ duckdeck._point_steps(plan, ['_settled', '_tied_points']) }},

{{ duckdeck._tie_steps(plan) }},

_choices as (
    select * from _settled
    union all
    select * from _shared_out
),

{{ duckdeck._deck_steps(plan) }}
{%- endmacro %}

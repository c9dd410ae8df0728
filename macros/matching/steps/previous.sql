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

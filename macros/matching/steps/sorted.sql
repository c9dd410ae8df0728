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

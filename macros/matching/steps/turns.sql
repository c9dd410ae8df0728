{% macro _donor_turns(plan, points, before_sorting, after_sorting) -%}
    {%- set point = (["_pool"] + plan.variables) | join(", ") -%}
    select
        _id,
        {{ point }},
        _last_turn,
        row_number() over (partition by {{ point }} order by _draw, _id) - 1 as _turn
    from
        (
            select
                *, cast({{ duckdeck._draw("_key", plan.seed, "donor order") }} as integer) as _draw
            from
                {{
                    duckdeck._keyed(
                        plan,
                        "_pooled_donors inner join " ~ points ~ " using (" ~ point ~ ")",
                        plan.donor_input,
                    )
                }}
        )
    where {{ before_sorting }}
    qualify {{ after_sorting }}
{%- endmacro %}

{# A row's place, from 0, in its shuffled group. #}
{% macro _turn(plan, group, purpose) -%}
    row_number() over (
        partition by {{ group | join(", ") }}
        order by {{ duckdeck._draw("_key", plan.seed, purpose) }}, _id
    )
    - 1
{%- endmacro %}

{# From _frame (_id, _chance, the strata and the order) to _drawn (_id, _chance, _is_drawn).

   The chances are laid end to end, in billionths, from a random start. A row is drawn if its
   stretch holds a whole number. Rows that sort alike are shuffled. #}
{% macro _systematic_steps(plan, purpose, strata, order) -%}
    {%- set stratum = "partition by " ~ (strata | join(", ")) if strata else "" -%}
    _stretches as (
        select
            *,
            try_cast(round(_chance * 1000000000) as bigint) as _length,
            min(_key) over ({{ stratum }}) as _first_key
        from {{ duckdeck._keyed(plan, "_frame", plan.input) }}
    ),

    _drawn as (
        select _id, _chance, _end % 1000000000 < _length as _is_drawn
        from
            (
                select
                    *,
                    cast(
                        floor(
                            {{ duckdeck._uniform("_first_key", plan.seed, purpose ~ " start") }}
                            * 1000000000
                        ) as bigint
                    ) + sum(_length) over (
                        {{ stratum }}
                        order by
                            {{
                                (
                                    order
                                    + [
                                        duckdeck._draw("_key", plan.seed, purpose ~ " order"),
                                        "_id",
                                    ]
                                ) | join(" nulls last, ")
                            }}
                        rows unbounded preceding
                    ) as _end
                from _stretches
            )
    )
{%- endmacro %}

{% macro _pareto_steps(plan) -%}
    {%- set id, weight, size, seed, prefix, chance = (
        plan.id,
        plan.weight,
        plan.size,
        plan.seed,
        plan.prefix,
        plan.chance,
    ) -%}
    _frame as (
        select
            _id,
            _weight,
            {{ size }} + 1 - row_number() over (order by _weight desc, _id) as _places_left,
            cast(
                sum(cast(_weight as decimal(38, 12))) over (
                    order by _weight, _id desc rows unbounded preceding
                ) as double
            ) as _weight_left
        from
            (
                select
                    {{ duckdeck._quote(id) }} as _id,
                    cast({{ duckdeck._quote(weight) }} as double) as _weight
                from _input
            )
        where _weight > 0 and isfinite(_weight)
    ),

    -- the heaviest rows may be certain; the rest share the places that they leave
    _chances as (
        select
            _id,
            least(
                1,
                _weight * coalesce(
                    (
                        select max(_places_left / _weight_left)
                        from _frame
                        where _places_left * _weight < _weight_left
                    ),
                    1 / _weight + 1
                )
            ) as _chance
        from _frame
    ),

    _drawn as (
        select _id, _chance as {{ chance }}
        from
            (
                select *, {{ duckdeck._uniform("_key", seed, prefix ~ "weighted sample") }} as _draw
                from {{ duckdeck._keyed(plan, "_chances", plan.input) }}
            )
        order by _draw / (1 - _draw) * (1 - _chance) / _chance, _id
        limit {{ size }}
    )
{%- endmacro %}

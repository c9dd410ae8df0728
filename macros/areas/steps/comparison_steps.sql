{% macro _comparison_steps(plan) -%}
    {%- set key, place, share = duckdeck._quote_all([plan.input.id, plan.area, plan.weight]) -%}
    {%- set records, known, variables = plan.records, plan.known, plan.variables -%}
    {{ duckdeck._input_step("_sample", records) }},

    {{ duckdeck._input_step("_known", known) }},

    _estimates as materialized(
        select
            _input.{{ place }} as _area,
            count(*) - count(_sample.{{ key }}) as _strays
            {%- for name in duckdeck._quote_all(variables) %}
                {%- set amount = "_input." ~ share ~ " * cast(_sample." ~ name ~ " as double)" %},
                {{ duckdeck._exact_sum(amount) }} as _total_{{ loop.index }},
                count(nullif({{ amount }}, 0)) as _records_{{ loop.index }}
            {%- endfor %}
        from _input
        left join _sample on _sample.{{ key }} = _input.{{ key }}
        group by 1
    ),

    _pairs as (
        {%- for name in variables %}
            select
                _known.{{ place }} as _area,
                {{ duckdeck._literal(name) }} as variable,
                _total_{{ loop.index }} as estimate,
                cast(_known.{{ duckdeck._quote(name) }} as double) as actual,
                _records_{{ loop.index }} as records
            from _known
            left join
                _estimates on _estimates._area = _known.{{ place }}
                {{ "union all" if not loop.last else "" }}
        {%- endfor %}
    )
{%- endmacro %}

{% macro _comparison_rows(plan) -%}
    {%- set place = duckdeck._quote(plan.area) -%}
    {%- set input, records, known, variables = (
        plan.input,
        plan.records,
        plan.known,
        plan.variables,
    ) -%}
    select
        _area as {{ place }},
        variable,
        estimate,
        actual,
        (estimate - actual) / nullif(abs(actual), 0) as relative_difference,
        {{ duckdeck.ablog("estimate") }} as ablog_estimate,
        {{ duckdeck.ablog("actual") }} as ablog_actual,
        records
    from _pairs
    where
        {{ duckdeck._sound_area_weights(input, plan.weight, plan.area) }}
        and {{ duckdeck._typed_alike(input, "_input", records, "_sample", input.id) }}
        and {{ duckdeck._sound_input("_sample", records, input.id, variables) }}
        and {{ duckdeck._sound_input("_known", known, plan.area, variables) }}
        and {{ duckdeck._no_nulls(records, "_sample", variables) }}
        and {{
            duckdeck._no_rows(
                input.macro,
                "_estimates",
                "_strays > 0",
                "row(s) of the weights have an id that is not in the sample.",
                count="sum(_strays)",
            )
        }}
        and {{
            duckdeck._no_rows(
                input.macro,
                "_known",
                place ~ " not in (select _area from _estimates)",
                "area(s) of the targets are not in the weights. Check their codes, "
                "and leave out any national total.",
            )
        }}
{%- endmacro %}

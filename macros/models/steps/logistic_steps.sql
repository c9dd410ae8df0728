{% macro _logistic_steps(plan) -%}
    {%- set column, status, method = plan.column, plan.status, plan.method -%}
    {%- set value = duckdeck._as_type_of(
        plan.input,
        plan.impute[0],
        "_prediction" if method == "fractional" else "_zero_one",
    ) -%}
    {{ duckdeck._scoring_steps(plan, column ~ " is null", "_replicate = 0") }},

    _fills as (
        select
            _id,
            {{ value }} as _value,
            case when _prediction is not null then 'imputed' end as {{ status }}
        from _scores
    )
{%- endmacro %}

{% macro _logistic_rows(plan) -%}
    {%- set column, status, method, id = plan.column, plan.status, plan.method, plan.id -%}
    select
        _input.* replace (coalesce(_input.{{ column }}, _fills._value) as {{ column }}),
        coalesce(
            {{ status }}, case when _input.{{ column }} is null then 'no_donor' else 'observed' end
        ) as {{ status }}
    from _input
    left join _fills on _fills._id = _input.{{ duckdeck._quote(id) }}
    where
        {{
            duckdeck._scoring_checks(
                dict(plan, numbers=plan.numbers + plan.impute), column ~ " is null"
            )
        }}
        and {{
            duckdeck._no_rows(
                plan.macro,
                "_input",
                "cast(" ~ column ~ " as double) not between 0 and 1",
                "observed value(s) of "
                ~ column
                ~ " are outside 0 to 1, the range that is imputed. Recode them.",
            )
        }}
        {%- if method == "fractional" %}
            and {{
                duckdeck._no_rows(
                    plan.macro,
                    "_scores",
                    "_prediction is not null and try_cast("
                    ~ duckdeck._as_type_of(plan.input, plan.impute[0], "0.25")
                    ~ " as double) != 0.25",
                    "fraction(s) would be rounded by the type of "
                    ~ column
                    ~ ". Cast it to double, or use method='zero_one'.",
                )
            }}
        {%- endif %}
{%- endmacro %}

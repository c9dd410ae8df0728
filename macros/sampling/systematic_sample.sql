{# The same rows, plus `is_sampled`: a systematic sample at `rate`, from a seeded start. #}
{% macro systematic_sample(
    relation=none,
    id=none,
    rate=none,
    strata=none,
    order_by=none,
    where=none,
    seed=none,
    prefix=none
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set macro = "systematic_sample" %}
    {% if rate is not string and not (duckdeck._is_finite_number(rate) and 0 <= rate <= 1) %}
        {% do duckdeck._refuse(
            macro,
            "rate must be a number from 0 to 1, or a column's name, not "
            ~ (rate | pprint)
            ~ ".",
        ) %}
    {% endif %}
    {% set strata = duckdeck._names_argument(macro, "strata", strata) %}
    {% set order_by = duckdeck._names_argument(macro, "order_by", order_by) %}
    {% set where = duckdeck._condition_argument(macro, "where", where) %}
    {% set seed = duckdeck._seed(macro, seed) %}
    {% set input = duckdeck._identified(duckdeck._read_input(macro, relation), id) %}
    {% for name in strata + order_by %} {% do duckdeck._column(input, name) %} {% endfor %}
    {% do duckdeck._require_numbers(input, "rate", [rate] if rate is string else []) %}
    {% set prefix = duckdeck._prefix(input, prefix, ["is_sampled"]) %}
    {% set summary = {
        "id": duckdeck._given_id(input),
        "rate": rate,
        "strata": strata,
        "order_by": order_by,
        "where": where,
        "seed": seed,
    } %}
    {% set plan = dict(summary, summary=summary, input=input, id=input.id, prefix=prefix) %}
    {% do return(
        duckdeck._finish(plan, duckdeck._frame_steps(plan), duckdeck._sampled_rows(plan))
    ) %}
{% endmacro %}

{% macro _frame_steps(plan) -%}
    {%- set rate = duckdeck._quote(plan.rate) if plan.rate is string else plan.rate -%}
    {%- set columns = (
        [duckdeck._quote(plan.id) ~ " as _id", rate ~ " * 1e0 as _chance"]
        + duckdeck._renamed(plan.strata, "_stratum")
        + duckdeck._renamed(plan.order_by, "_order")
    ) -%}
    _frame as (
        select {{ columns | join(", ") }}
        from _input
        {%- if plan.where %} where {{ duckdeck._expression(plan.where) }} {%- endif %}
    ),

    {{
        duckdeck._systematic_steps(
            plan,
            plan.prefix ~ "sample",
            duckdeck._numbered("_stratum", plan.strata | length),
            duckdeck._numbered("_order", plan.order_by | length),
        )
    }}
{%- endmacro %}

{% macro _sampled_rows(plan) -%}
    {%- set flag = duckdeck._quote(plan.prefix ~ "is_sampled") -%}
    {%- set input, id = plan.input, plan.id -%}
    select _input.*, coalesce({{ flag }}, false) as {{ flag }}
    from _input
    left join
        (select _id, _is_drawn as {{ flag }} from _drawn) as _sample
        on _sample._id = _input.{{ duckdeck._quote(id) }}
    where
        {{ duckdeck._sound_input("_input", input, id) }}
        and {{
            duckdeck._no_rows(
                input.macro,
                "_frame",
                "(_chance between 0 and 1) is not true",
                "row(s) have a rate that is null or not from 0 to 1. Mend them, "
                "or leave them out with where.",
            )
        }}
{%- endmacro %}

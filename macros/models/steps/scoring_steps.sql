{# Writes _scores (_id, _replicate, _prediction, _zero_one) for the chosen rows and replicates. #}
{% macro _scoring_steps(plan, rows, replicates) -%}
    {%- set prime = duckdeck._prime() -%}
    {%- set replicate_draw = duckdeck._draw(
        "cast(_replicate as bigint)", plan.seed, "zero one replicate"
    ) -%}
    -- one row a replicate; a term that it did not select counts for nothing
    _coefficients as (
        select
            _replicate
            {%- for term in plan.terms %}
                ,
                coalesce(
                    max(estimate) filter (where term = {{ duckdeck._literal(term.name) }}), 0
                ) as _b_{{ loop.index }}
            {%- endfor %}
        from
            (
                select *, {{ "replicate" if plan.has_replicates else 0 }} as _replicate
                from ({{ plan.model.select }})
            )
        where {{ replicates }}
        group by _replicate
    ),

    _terms as (
        select
            {{ duckdeck._quote(plan.id) }} as _id
            {%- for term in plan.terms %}
                ,
                {%- set column = duckdeck._quote(term.variable) %}
                {% if not term.variable %} 1e0
                {%- elif term.level is none %} cast({{ column }} as double)
                {%- else %}
                    cast(
                        cast({{ column }} as varchar)
                        = {{ duckdeck._literal(term.level) }} as double
                    )
                {%- endif %} as _x_{{ loop.index }}
            {%- endfor %}
        from _input
        where
            {{ rows }}
            {%- if plan.has_replicates %}
                and {{
                    duckdeck._few_replicate_rows(
                        plan.macro, "_input", "(select count(*) from _coefficients)"
                    )
                }}
            {%- endif %}
    ),

    _linear as (
        select
            _id,
            _replicate,
            {% for term in plan.terms %}
                {{ "" if loop.first else " + " }}_b_{{ loop.index }} * _x_{{ loop.index }}
            {% endfor %} as _sum,
            ({{ duckdeck._draw("_key", plan.seed, "zero one record") }} + {{ replicate_draw }})
            % {{ prime }} as _pair_key
        from {{ duckdeck._keyed(plan, "_terms", plan.input) }}
        cross join _coefficients
    ),

    _scores as (
        {%- if plan.is_logistic %}
            select
                *,
                cast(
                    _prediction
                    > {{ duckdeck._uniform("_pair_key", plan.seed, "zero one " ~ plan.outcome) }}
                    as integer
                ) as _zero_one
            from
                (
                    select
                        *,
                        1 / (1 + exp(case when _sum < -700 then 700 else - _sum end)) as _prediction
                    from _linear
                )
        {%- else %}select *, _sum as _prediction from _linear
        {%- endif %}
    )
{%- endmacro %}

{# Every row with a fitted model's `prediction`; once for each replicate, if the model has them. #}
{% macro score(relation=none, id=none, coefficients=none, outcome=none, seed=none, prefix=none) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set plan = duckdeck._scoring_plan("score", relation, id, coefficients, outcome, seed) %}
    {% if not plan.terms %}
        {% do return(duckdeck._unbuilt(plan.macro, "coefficients")) %}
    {% endif %}
    {% set added = (
        (["replicate"] if plan.has_replicates else [])
        + ["prediction"]
        + (["zero_one"] if plan.is_logistic else [])
    ) %}
    {% set prefix = duckdeck._prefix(plan.input, prefix, added) %}
    {% do plan.update(
        summary={
            "id": duckdeck._given_id(plan.input),
            "outcome": outcome,
            "seed": plan.seed,
            "prefix": prefix,
        }
    ) %}
    {% set select = duckdeck._finish(
        plan,
        duckdeck._scoring_steps(plan, "true", "true"),
        duckdeck._scored_rows(plan, added, prefix),
    ) %}
    {% do duckdeck._report_rows(
        "got no prediction, as a predictor is null",
        duckdeck._quote(prefix ~ "prediction") ~ " is null",
        [],
        select,
    ) %}
    {% do return(select) %}
{% endmacro %}

{% macro _scored_rows(plan, added, prefix) -%}
    {%- set names = [] -%}
    {%- for name in added %} {% do names.append(duckdeck._quote(prefix ~ name)) %} {% endfor -%}
    select _input.*, {{ names | join(", ") }}
    from _input
    inner join
        (
            select
                {% for name in added %}
                    {{ "_" ~ name }} as {{ names[loop.index0] }},
                {% endfor %} _id
            from _scores
        ) as _added
        on _added._id = _input.{{ duckdeck._quote(plan.id) }}
    where {{ duckdeck._scoring_checks(plan, "true") }}
{%- endmacro %}

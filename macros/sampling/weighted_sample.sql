{# `size` of the rows, drawn without replacement in proportion to their weight, by Pareto
   sampling. #}
{% macro weighted_sample(
    relation=none, id=none, weight=none, size=100000, seed=none, prefix=none
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set macro = "weighted_sample" %}
    {% set input = duckdeck._identified(duckdeck._read_input(macro, relation), id) %}
    {% do duckdeck._number_argument(input, "weight", weight) %}
    {% set size = duckdeck._whole_argument(macro, "size", size, 1) %}
    {% set seed = duckdeck._seed(macro, seed) %}
    {% set prefix = duckdeck._prefix(input, prefix, ["inclusion_probability"]) %}
    {% set summary = {
        "id": duckdeck._given_id(input),
        "weight": weight,
        "size": size,
        "seed": seed,
    } %}
    {% set plan = dict(
        summary,
        summary=summary,
        input=input,
        id=input.id,
        prefix=prefix,
        chance=duckdeck._quote(prefix ~ "inclusion_probability"),
    ) %}
    {% set select = duckdeck._finish(
        plan, duckdeck._pareto_steps(plan), duckdeck._drawn_rows(plan)
    ) %}
    {% do duckdeck._report_rows(
        "had to be drawn with certainty, so the sample is not in proportion to weight; "
        "a smaller size mends that",
        plan.chance ~ " >= 1",
        [],
        select,
    ) %}
    {% do return(select) %}
{% endmacro %}

{% macro _drawn_rows(plan) -%}
    {%- set input, id, weight, chance = plan.input, plan.id, plan.weight, plan.chance -%}
    select _input.*, {{ chance }}
    from _input
    left join _drawn on _drawn._id = _input.{{ duckdeck._quote(id) }}
    where
        case
            when
                {{ duckdeck._sound_input("_input", input, id) }}
                and {{ duckdeck._sound_weight_column(input, "_input", weight) }}
            then {{ chance }} is not null
        end
{%- endmacro %}

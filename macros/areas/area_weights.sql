{# A row a record and area, with the record's weight split by p(area | x). #}
{% macro area_weights(
    sample=none,
    tables=none,
    id=none,
    weight=none,
    area=none,
    cliques=none,
    collapse=none,
    prior_strength=0
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set macro = "area_weights" %}
    {% set input = duckdeck._identified(duckdeck._read_input(macro, sample, "sample"), id, false) %}
    {% set counts = duckdeck._read_input(macro, tables, "tables") %}
    {% do duckdeck._number_argument(input, "weight", weight) %}
    {% do duckdeck._column_argument(counts, "area", area) %}
    {% do duckdeck._names_argument(
        macro, "the list of id, weight and area", input.id_columns + [weight, area]
    ) %}
    {% do duckdeck._refuse_output_names(macro, input.id_columns + [weight, area], ["cell_level"]) %}
    {% if not duckdeck._is_finite_number(prior_strength) or prior_strength < 0 %}
        {% do duckdeck._refuse(
            macro,
            "prior_strength must be a number, 0 or more, not "
            ~ (prior_strength | pprint)
            ~ ".",
        ) %}
    {% endif %}
    {% set model = duckdeck._area_model(input, counts, area, cliques, collapse) %}
    {% if model is none %}
        {% do return(duckdeck._unbuilt(macro, "tables or cliques")) %}
    {% endif %}
    {% set summary = {
        "id": duckdeck._given_id(input),
        "weight": weight,
        "area": area,
        "cliques": model.cliques,
        "collapse": model.collapse,
        "prior_strength": prior_strength,
    } %}
    {% set plan = dict(summary, summary=summary, input=input, counts=counts, model=model) %}
    {% set steps = (
        duckdeck._input_step("_tables", counts)
        ~ ",\n\n"
        ~ duckdeck._area_share_steps(plan)
    ) %}
    {% set select = duckdeck._finish(plan, steps, duckdeck._split_rows(plan)) %}
    {% do duckdeck._report_rows(
        "fell in cells that the population never shows, and backed off to a coarser model",
        "cell_level > 0",
        ["cell_level"],
        select,
        one_row_per=input.id_columns,
    ) %}
    {% do return(select) %}
{% endmacro %}

{% macro _split_rows(plan) -%}
    select
        {%- for name in duckdeck._quote_all(plan.input.id_columns) %}
            _id_{{ loop.index }} as {{ name }},
        {%- endfor %}
        _area as {{ duckdeck._quote(plan.area) }},
        _weight * _share as {{ duckdeck._quote(plan.weight) }},
        _level as cell_level
    from _placed
    left join _shares on _shares._place = _placed._place
    where
        {{ duckdeck._sound_input("_input", plan.input, plan.input.id) }}
        and {{ duckdeck._sound_weight_column(plan.input, "_input", plan.weight) }}
        and {{ duckdeck._sound_clique_tables(plan.model) }}
        {{- duckdeck._comparable_codes(plan.model.variables, plan.input, plan.counts) }}
{%- endmacro %}

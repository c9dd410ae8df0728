{# Fisher and Lin's Figure 10, from the rows of compare_areas. #}
{% macro area_scores(relation=none, by=none) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set macro = "area_scores" %}
    {% set input = duckdeck._read_input(macro, relation) %}
    {% set by = duckdeck._names_argument(macro, "by", by) %}
    {% do duckdeck._refuse_output_names(
        macro, by, ["variable", "areas", "areas_left_out", "correlation", "cv", "mard"]
    ) %}
    {% for name in by + ["variable", "estimate", "actual", "relative_difference"] %}
        {% do duckdeck._column(input, name) %}
    {% endfor %}
    {% set groups = (duckdeck._quote_all(by) + ["variable"]) | join(", ") %}
    {% do return(
        duckdeck._finish({"input": input}, "", duckdeck._area_score_rows(input, groups))
    ) %}
{% endmacro %}

{% macro _area_score_rows(input, groups) -%}
    select
        {{ groups }},
        count(relative_difference) as areas,
        count(*) - count(relative_difference) as areas_left_out,
        nullif(
            corr(estimate, actual order by actual, estimate), cast('NaN' as double)
        ) as correlation,
        sqrt(avg(relative_difference * relative_difference order by relative_difference)) as cv,
        avg(abs(relative_difference) order by relative_difference) as mard
    from _input
    where
        {{
            duckdeck._finite_columns(
                "_input", input, ["estimate", "actual", "relative_difference"]
            ) or "true"
        }}
    group by {{ groups }}
{%- endmacro %}

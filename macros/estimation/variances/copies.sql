{# The column that numbers the imputations in files from mice, SAS, SPSS, Stata and the Survey of
   Consumer Finances. #}
{% macro _usual_copy_numbers() %}
    {% do return([".imp", "_imputation_", "imputation_", "_mi_m", "_mj", "implicate"]) %}
{% endmacro %}

{# Stops the query if the copies are replicates of the design. An imputation changes a record's
   values and keeps its weight; a jackknife, a bootstrap or BRR drops or reweights it, and makes no
   new values. #}
{% macro _not_resampled(plan) -%}
    {%- set message = (
        "copies drop or reweight records, as jackknife, bootstrap and BRR replicates do. "
        "replicate is for multiple"
        ~ " imputations, and replicate weights are not supported: give the sample once, "
        "with its strata and cluster."
        ~ " If they are imputations, keep the records' id in the relation."
    ) -%}
    {%- set whole_rows = duckdeck._row_sharing(
        plan,
        "* exclude ("
        ~ (duckdeck._quote_all([plan.replicate, plan.weight] | select) | join(", "))
        ~ ")",
        0.05,
    ) -%}
    {%- set id = duckdeck._likely_id(plan) -%}
    {{
        duckdeck._no_rows(
            plan.macro,
            "("
            ~ whole_rows
            ~ ")"
            ~ (" cross join (" ~ duckdeck._value_sharing(plan) ~ ")" if plan.weight else ""),
            "_m > 1 and (_are_dropped or _are_reweighted"
            ~ (" or (_values_are_reweighted and not _are_followed))" if plan.weight else ")"),
            message,
            count="'the'",
        )
    }}
    {%- if id %}
        and {{
            duckdeck._no_rows(
                plan.macro,
                "(" ~ duckdeck._row_sharing(plan, duckdeck._quote(id), 0.5) ~ ")",
                "_m > 1 and (_are_dropped or _are_reweighted)",
                message,
                count="'the'",
            )
        }}
    {%- endif %}
{%- endmacro %}

{# The first column that is named as an id is, and is not a donor's. It follows a record whose
   values differ between copies. #}
{% macro _likely_id(plan) %}
    {% for key, column in plan.input.columns.items()
        if (key == 'id' or key.endswith('_id'))
        and not key.endswith('donor_id')
        and key != plan.replicate | lower %}
        {% do return(column.name) %}
    {% endfor %}
    {% do return(none) %}
{% endmacro %}

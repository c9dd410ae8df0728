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
    {% for key, column in plan.input.columns.items() if (key == 'id' or key.endswith('_id')) and not key.endswith('donor_id') and key != plan.replicate | lower %}
        {% do return(column.name) %}
    {% endfor %}
    {% do return(none) %}
{% endmacro %}

{# How the copies share the `forms` of rows. A record that was imputed has two forms or more, so on
   average a form that is not in every copy is in at most half. That holds if no copy has a form
   twice; else `few_shared` of them must be in all. Replicate weights are zero, far apart, or of a
   few values, where weights that were calibrated again differ a little each time. #}
{% macro _row_sharing(plan, forms, few_shared) -%}
    {%- set replicate = duckdeck._quote(plan.replicate) -%}
    {%- set weight = (
        "cast(" ~ (duckdeck._quote(plan.weight) if plan.weight else 1) ~ " as double)"
    ) -%}
    select
        max(_m) as _m,
        max(_rows - _copies) = 0 and max(_copies) > 1 as _are_followed,
        (
            max(_rows - _copies) = 0
            or count(*) filter (where _copies = _m) <= {{ few_shared }} * count(*)
        )
        and (
            avg(_copies) filter (where _copies < _m) > 0.51 * max(_m)
            or (min(_copies) = max(_copies) and min(_copies) between 2 and max(_m) - 1)
        ) as _are_dropped,
        max(_m) >= 4
        and count(*) filter (where _rows = _m and _copies = _m and _swings)
        > greatest(0.25 * count(*) filter (where _copies = _m), 0.1 * count(*)) as _are_reweighted
    from
        (
            select _duckdeck_rows as _rows, _duckdeck_copies as _copies, _duckdeck_swings as _swings
            from
                (
                    select
                        {{ forms }},
                        count(*) as _duckdeck_rows,
                        count(distinct {{ replicate }}) as _duckdeck_copies,
                        max({{ weight }})
                        > min({{ weight }})
                        * case
                            when count(*) >= 8 and count(distinct {{ weight }}) <= 3
                            then 1.01
                            else 1.6
                        end as _duckdeck_swings
                    from _data
                    group by all
                )
        )
    cross join _copies
{%- endmacro %}

{# The same from the columns that are estimated alone, for rows that have no id, or carry something
   of their replicate: values that every copy has equally often, with weights that differ widely or
   are zero in only some. #}
{% macro _value_sharing(plan) -%}
    {%- set values = (
        duckdeck._numbered("_stratum", plan.strata | length)
        + duckdeck._numbered("_by", plan.by | length)
        + ["_unit"]
        + duckdeck._numbered("_y", plan.figures | length)
    ) | join(", ") -%}
    select sum(_most) filter (where _is_reweighted) > 0.5 * sum(_most) as _values_are_reweighted
    from
        (
            select
                max(_rows) as _most,
                count(*) = max(_m)
                and min(_rows) = max(_rows)
                and (
                    min(_zeros) != max(_zeros) or max(_total) > 1.6 * min(_total)
                ) as _is_reweighted
            from
                (
                    select
                        {{ values }},
                        count(*) as _rows,
                        count(*) filter (where _weight = 0) as _zeros,
                        sum(_weight) as _total
                    from _sample
                    group by {{ values }}, _replicate
                )
            cross join _copies
            group by {{ values }}
        )
{%- endmacro %}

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

{# Writes _slots: each record's copies, and the replicate that each is in. #}
{% macro _bootstrap_slot_steps(plan) -%}
    {%- set count = plan.replicates -%}
    -- a small stratum is resampled together with the other small ones, since n draws lose a part
    -- 1 / n of a variance
    _members as materialized(
        select
            _id,
            _fraction,
            _weight,
            case when _n >= 20 then _stratum else 0 end as _group,
            dense_rank() over (order by _stratum, _unit) as _unit_number,
            row_number() over (order by _id) as _record
        from _numbered
        inner join (select _stratum, _n, _fraction from _strata) using (_stratum)
        where {{ duckdeck._few_replicate_rows(plan.macro, "_source", count) }}
    ),

    -- every unit's copies are shuffled, and dealt to the replicates in turn
    _deal as (
        select
            _unit_number,
            _copy,
            row_number() over (
                partition by _group
                order by
                    {{
                        duckdeck._draw(
                            "(_key % " ~ duckdeck._prime() ~ ")", plan.seed, "bootstrap"
                        )
                    }},
                    _key
            )
            % {{ count }}
            + 1 as _replicate
        from
            (
                select *, _unit_number * {{ count }} + _copy as _key
                from (select distinct _group, _unit_number from _members)
                cross join range({{ count }}) as _copies(_copy)
            )
    ),

    _slots as materialized(
        select _record * {{ count }} + _copy as _slot, _replicate, _id, _weight, _fraction
        from _members
        inner join _deal using (_unit_number)
    )
{%- endmacro %}

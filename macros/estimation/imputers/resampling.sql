{# Writes _slots: for each replicate the recipients, and a draw in the place of each donor.

   Donors are drawn within their cell. Those of cells that must collapse are drawn together, within
   the columns that no level crosses, since alone they would vary too little. #}
{% macro _resampling_steps(imputer, count, seed) -%}
    {%- set finest = duckdeck._level_names(imputer.cell_columns, imputer.levels[0]) -%}
    {%- set uncrossed = duckdeck._level_names(
        imputer.cell_columns, duckdeck._uncrossed(imputer.levels)
    ) -%}
    {%- set group = ["_is_own_pool"] + uncrossed -%}
    {%- for name in finest if name not in uncrossed %}
        {% do group.append("case when _is_own_pool then " ~ name ~ " end") %}
    {% endfor -%}
    _roles as (
        select
            *,
            count(*) filter (where _gives) over (
                {{ "partition by " ~ (finest | join(", ")) if finest else "" }}
            )
            >= {{ imputer.description.min_donors }} as _is_own_pool
        from
            (
                select
                    {{
                        (
                            [duckdeck._quote(imputer.id) ~ " as _id"]
                            + duckdeck._renamed(imputer.cell_columns, "_cell")
                        ) | join(", ")
                    }},
                    {{ imputer.status }} != 'observed' as _is_recipient,
                    {{ "not _is_recipient" if imputer.is_own else "_duckdeck_gives" }} as _gives
                from _data
            )
    ),

    _members as materialized(
        select
            *,
            row_number() over (order by _id) as _record,
            row_number() over (partition by _group, _gives order by _id) as _place
        from
            (
                select
                    _id,
                    _gives,
                    _is_recipient,
                    _is_own_pool,
                    dense_rank() over (order by {{ group | join(", ") }}) as _group
                from _roles
            )
        where
            (_gives or _is_recipient)
            and {{ duckdeck._few_replicate_rows("multiple_impute", "_source", count) }}
    ),

    _pool_sizes as (
        select
            _group,
            count(*) filter (where _gives) as _donors,
            max(_is_recipient and _is_own_pool) as _is_needed
        from _members
        group by _group
    ),

    _slots as materialized(
        select _slot, _replicate, _is_recipient, coalesce(_drawn._id, _places._id) as _id
        from
            (
                select
                    *,
                    case
                        when _gives
                        then
                            ceil(
                                _donors
                                * {{
                                    duckdeck._uniform(
                                        "(_slot % " ~ duckdeck._prime() ~ ")",
                                        seed,
                                        "donor resample",
                                    )
                                }}
                            )
                    end as _pick
                from
                    (
                        select
                            _id,
                            _group,
                            _gives,
                            _is_recipient,
                            _donors,
                            _replicate,
                            _record * {{ count }} + _replicate as _slot
                        from _members
                        inner join _pool_sizes using (_group)
                        cross join range(1, {{ count + 1 }}) as _all(_replicate)
                    )
            ) as _places
        left join
            (select _id, _group, _place from _members where _gives) as _drawn
            on _drawn._group = _places._group
            and _drawn._place = _places._pick
    )
{%- endmacro %}

{% set columns = adapter.get_columns_in_relation(ref("corporate_corrected")) %}

with
    returns as (select * from {{ ref("corporate_corrected") }}),

    flags as (
        select method, flag, fired
        from
            returns unpivot include nulls(
                fired for flag in (
                    {% for column in columns if column.name.startswith("edit_") -%}
                        {{ column.name }},
                    {% endfor %}
                )
            )
    ),

    -- Czajka, modification 7: how often each correction was needed.
    counts as (
        select
            method,
            substr(flag, length('edit_') + 1) as edit,
            count(*) filter (where fired) as returns
        from flags
        group by method, flag
    )

select *
from counts
order by method, returns desc, edit

{% set lines = var("corporate_totals").values() | sum(start=[]) %}

with
    items as (select * from {{ ref("corporate_items") }}),

    edits as (select * from {{ ref("stg_corporate_edits") }}),

    -- Hinkins and Scheuren, Exhibit 2, the changes: what left the item, and where it went.
    moves as (
        select
            return_id || '/' || item as schedule_id,
            return_id,
            item,
            original,
            change,
            {% for line in lines -%}
                cast(
                    sum(case when line = '{{ line }}' then amount else 0 end) as double
                ) as to_{{ line }},
            {% endfor %}
        from items
        inner join edits using (return_id, item)
        where moved > 0
        group by return_id, item, original, change
    )

select *
from moves

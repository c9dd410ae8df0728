{%- set totals = var('corporate_totals') -%}

with lines as (
    select * from (values
        {%- for total, lines in totals.items() %}{% set is_last = loop.last %}
        {%- for line in lines %}
        ('{{ line }}', '{{ total }}'){{ '' if is_last and loop.last else ',' }}
        {%- endfor %}
        {%- endfor %}
    ) as lines (line, total_line)
),

edits as (
    select edits.*, items.return_id is not null as has_item, items.total_line, lines.total_line as receiving_total
    from {{ ref('stg_corporate_edits') }} as edits
    left join (
        select * from {{ ref('corporate_groups') }} inner join {{ ref('corporate_schedules') }} using (item)
    ) as items using (return_id, item)
    left join lines on lines.line = edits.line
),

judged as (
    select
        return_id, item, line,
        case
            when not has_item then 'the return has no such schedule, or its amount is zero'
            when amount is null then 'the amount is null'
            when amount != round(amount) then 'the amount is not in whole dollars'
            when amount != 0 and receiving_total is distinct from total_line then 'the line is not part of the same total'
            when amount != 0 and line = item then 'the line is the item itself'
            when count(*) over (partition by return_id, item, line) > 1 then 'the move is listed twice'
        end as fault
    from edits
)

select * from judged where fault is not null

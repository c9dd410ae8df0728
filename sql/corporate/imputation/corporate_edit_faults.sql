with
    edits as (select * from {{ ref("stg_corporate_edits") }}),

    groups as (select * from {{ ref("corporate_groups") }}),

    schedules as (select * from {{ ref("corporate_schedules") }}),

    lines as (
        select *
        from
            (
                values
                    {% for total, lines in var("corporate_totals").items() -%}
                        {% for line in lines -%} ('{{ line }}', '{{ total }}'), {% endfor %}
                    {% endfor %}
            ) as lines(line, total_line)
    ),

    items as (select return_id, item, total_line from groups inner join schedules using (item)),

    moves as (
        select
            edits.*,
            items.return_id is not null as has_item,
            items.total_line,
            lines.total_line as receiving_total
        from edits
        left join items using (return_id, item)
        left join lines on lines.line = edits.line
    ),

    -- Hinkins and Scheuren, Exhibit 2: an edit moves money between the lines of one total.
    judged as (
        select
            return_id,
            item,
            line,
            case
                when not has_item
                then 'the return has no such schedule, or its amount is zero'
                when amount is null
                then 'the amount is null'
                when amount != round(amount)
                then 'the amount is not in whole dollars'
                when amount != 0 and receiving_total is distinct from total_line
                then 'the line is not part of the same total'
                when amount != 0 and line = item
                then 'the line is the item itself'
                when count(*) over (partition by return_id, item, line) > 1
                then 'the move is listed twice'
            end as fault
        from moves
    ),

    faults as (select * from judged where fault is not null)

select *
from faults

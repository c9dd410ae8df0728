-- The most that could be missing: as if every missing form had an amount on the line.
with shares as (
    select
        line_order, label, agi_class,
        count(*) filter (where is_missing) / nullif(count(*) filter (where is_missing or amount != 0), 0) as share
    from {{ ref('schedule_a_amounts') }}
    group by line_order, label, agi_class
)

select
    line_order, label
    {%- for edge in var('agi_edges') + [none] %},
    round(1e4 * max(share) filter (where agi_class = {{ loop.index }})) / 100
        as "{{ 'agi_over_' ~ loop.previtem if loop.last else 'agi_to_' ~ edge }}"
    {%- endfor %}
from shares
group by line_order, label
order by line_order

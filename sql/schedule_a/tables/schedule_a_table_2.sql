-- Table 2: the largest possible percentage of missing data, by line and AGI class.
{% set edges = var("agi_edges") %}

with
    amounts as (select * from {{ ref("schedule_a_amounts") }}),

    -- As if every missing form had an amount on the line.
    counts as (
        select
            line_order,
            label,
            agi_class,
            count(*) filter (where is_missing) as missing,
            count(*) filter (where is_missing or amount != 0) as possible
        from amounts
        group by line_order, label, agi_class
    ),

    shares as (select *, round(1e4 * (missing / nullif(possible, 0))) / 100 as share from counts),

    table_2 as (
        select
            line_order,
            label,
            {% for edge in edges -%}
                max(share) filter (where agi_class = {{ loop.index }}) as "agi_to_{{ edge }}",
            {% endfor %}
            max(share) filter (
                where agi_class = {{ edges | length + 1 }}
            ) as "agi_over_{{ edges[-1] }}"
        from shares
        group by line_order, label
    )

select *
from table_2
order by line_order

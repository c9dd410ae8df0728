{% set lines = var("deductions") + ["total_before_limit"] + var("details") %}

with
    totals as (
        {% for line in lines -%}
            select
                {{ loop.index }} as line_order,
                '{{ line }}' as line,
                sum(truth.weight * truth.{{ line }}) as true_total,
                sum(completed.weight * completed.{{ line }}) as total,
                sum(truth.weight * truth.{{ line }}) filter (
                    where is_blanked
                ) as true_blanked_total,
                sum(completed.weight * completed.{{ line }}) filter (
                    where is_blanked
                ) as blanked_total,
                sum(truth.weight) filter (where truth.{{ line }} != 0) as true_count,
                sum(completed.weight) filter (where completed.{{ line }} != 0) as count
            from {{ ref("itemizers") }} as truth
            inner join {{ ref("completed") }} as completed using (return_id)
            {% if not loop.last %}
                union all
            {% endif %}
        {% endfor %}
    ),

    scores as (
        select
            *,
            100 * (total / true_total - 1) as total_error_percent,
            100 * (blanked_total / true_blanked_total - 1) as blanked_error_percent,
            100 * (count / true_count - 1) as count_error_percent
        from totals
    )

select *
from scores
order by line_order

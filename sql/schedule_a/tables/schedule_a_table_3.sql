-- Table 3: the percentage by which imputation raises residents' estimates, by line and AGI class.
{% set edges = var("agi_edges") %}

with
    amounts as (select * from {{ ref("schedule_a_amounts") }} where is_resident),

    -- Each line has two estimates: the number of forms that use it, and its amount.
    contributions as (
        select
            line_order,
            label,
            agi_class,
            is_missing,
            estimate,
            weight * case
                when estimate = 'amount' then amount when amount != 0 then 1 else 0
            end as weighted
        from amounts
        cross join (values ('number'), ('amount')) as estimates(estimate)
    ),

    -- A missing form was all zeros, so the estimate before imputation is that of the filed forms.
    totals as (
        select
            line_order,
            label,
            estimate,
            agi_class,
            {{ duckdeck.exact_sum("case when is_missing then weighted else 0 end") }} as imputed,
            {{ duckdeck.exact_sum("case when not is_missing then weighted end") }} as filed
        from contributions
        group by line_order, label, estimate, agi_class
    ),

    rises as (select *, round(1e4 * (imputed / nullif(filed, 0))) / 100 as rise from totals),

    table_3 as (
        select
            line_order,
            label,
            estimate,
            {% for edge in edges -%}
                max(rise) filter (where agi_class = {{ loop.index }}) as "agi_to_{{ edge }}",
            {% endfor %}
            max(rise) filter (
                where agi_class = {{ edges | length + 1 }}
            ) as "agi_over_{{ edges[-1] }}"
        from rises
        group by line_order, label, estimate
    )

select *
from table_3
order by line_order, estimate desc

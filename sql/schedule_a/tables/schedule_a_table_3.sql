-- A missing form was all zeros, so the estimate before imputation is that of the filed forms.
with contributions as (
    select
        line_order, label, agi_class, is_missing, estimate,
        weight * case when estimate = 'amount' then amount when amount != 0 then 1 else 0 end as weighted
    from {{ ref('schedule_a_amounts') }}
    cross join (values ('number'), ('amount')) as estimates (estimate)
    where is_resident
),

increases as (
    select
        line_order, label, estimate, agi_class,
        {{ duckdeck.exact_sum('case when is_missing then weighted else 0 end') }}
            / nullif({{ duckdeck.exact_sum('case when not is_missing then weighted end') }}, 0) as increase
    from contributions
    group by line_order, label, estimate, agi_class
)

select
    line_order, label, estimate
    {%- for edge in var('agi_edges') + [none] %},
    round(1e4 * max(increase) filter (where agi_class = {{ loop.index }})) / 100
        as "{{ 'agi_over_' ~ loop.previtem if loop.last else 'agi_to_' ~ edge }}"
    {%- endfor %}
from increases
group by line_order, label, estimate
order by line_order, estimate desc

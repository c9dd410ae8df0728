{%- set schedules = [
    ('State Schedule CA subtractions', ref('schedule_ca_subtractions')),
    ('State Schedule CA additions', ref('schedule_ca_additions')),
    ('State Schedule CA deductions', ref('schedule_ca_deductions')),
    ('Federal Schedule A', ref('schedule_a_completed')),
    ('Federal Schedule E', ref('schedule_e_completed')),
] -%}

with counts as (
    {%- for name, forms in schedules %}
    select
        {{ loop.index }} as schedule_order,
        '{{ name }}' as schedule,
        count(*) as total_forms,
        count(*) filter (where imputation_status != 'observed') as missing_forms
    from {{ forms }}
    {{ '' if loop.last else 'union all' }}
    {%- endfor %}
)

select *, round(1e4 * missing_forms / nullif(total_forms, 0)) / 100 as percent_missing
from counts
order by schedule_order

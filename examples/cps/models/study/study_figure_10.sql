{%- set methods = {} %}
{%- for name in ['own_state', 'size', 'paper', 'searched'] %}
    {%- do methods.update({name: 'select * from ' ~ ref('study_' ~ name) ~ ' where true'}) %}
{%- endfor %}
{%- for name in var('study_calibrations').split() %}
    {%- do methods.update({name: 'select * from ' ~ ref('study_calibrations') ~ " where method = '" ~ name ~ "'"}) %}
{%- endfor -%}

with comparisons as (
    {%- for name, weights in methods.items() %}{% set place = loop.index %}
    {%- for sample in range(1, var('study_samples') + 1) %}
    {{ 'union all' if place > 1 or sample > 1 }}
    select {{ place }} as place, '{{ name }}' as method, {{ sample }} as sample, * from (
    {{ duckdeck.compare_areas(
        'select record_id, state, weight from (' ~ weights ~ ' and record_id // 1000000 = ' ~ sample ~ ')',
        ref('study_samples'), ref('study_totals'),
        id='record_id', weight='weight', area='state', variables=var('study_measures') | list
    ) }})
    {%- endfor %}
    {%- endfor %}
),

scores as (
    {{ duckdeck.area_scores('comparisons', by=['place', 'method', 'sample']) }}
),

-- returns are targeted through their classes
targeted as (
    select distinct method, case when variable = 'returns_1' then 'returns' else variable end as variable
    from {{ ref('study_calibrations') }}
)

select
    place, method, variable, (method, variable) in (select (method, variable) from targeted) as is_targeted,
    avg(correlation order by sample) as correlation, avg(cv order by sample) as cv, avg(mard order by sample) as mard
from scores
group by place, method, variable

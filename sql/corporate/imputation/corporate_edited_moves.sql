{%- set lines = var('corporate_totals').values() | sum(start=[]) -%}

select
    return_id || '/' || item as schedule_id,
    return_id, item, original, change
    {%- for line in lines %},
    cast(sum(case when line = '{{ line }}' then amount else 0 end) as double) as to_{{ line }}
    {%- endfor %}
from {{ ref('corporate_items') }}
inner join {{ ref('stg_corporate_edits') }} using (return_id, item)
where moved > 0
group by return_id, item, original, change

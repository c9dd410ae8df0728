-- A seeded tenth lose their Schedule A, and keep only the main form's itemized_deduction.
with drawn as (
    select
        *,
        row_number() over (order by md5('{{ var("seed") | int }}/' || return_id), return_id)
            <= count(*) over () / 10 as is_blanked
    from {{ ref('itemizers') }}
)

select * replace (
    {%- for line in var('deductions') + var('details') + ['total_before_limit'] %}
    case when is_blanked then 0 else {{ line }} end as {{ line }}{{ '' if loop.last else ',' }}
    {%- endfor %}
)
from drawn

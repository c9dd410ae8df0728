{%- set totals = var('corporate_totals') -%}
{%- set lines = totals.values() | sum(start=[]) -%}

with methods as (
    select * from (values (1982), (1985)) as methods (method)
),

moves as (
    select method, return_id, item, change, to_{{ lines | join(', to_') }} from {{ ref('corporate_moves') }}
    union all
    select method, return_id, item, change, to_{{ lines | join(', to_') }} from {{ ref('corporate_edited_moves') }} cross join methods
),

net_moves as (
    select
        method, return_id
        {%- for line in lines %},
        sum(cast(to_{{ line }} as decimal(18, 2)) - case when item = '{{ line }}' then change else 0 end) as net_{{ line }}
        {%- endfor %}
    from moves
    group by method, return_id
),

statuses as (
    select method, return_id, case when bool_and(imputation_status = 'imputed') then 'imputed' else 'no_donor' end as status
    from {{ ref('corporate_donors') }}
    group by method, return_id
)

select
    method, return_id, weight, minor_industry, size_class,
    coalesce(status, 'observed') as imputation_status
    {%- for total, parts in totals.items() %},
    {{ total }}
    {%- for line in parts %},
    cast_to_type({{ line }} + coalesce(net_{{ line }}, 0), {{ line }}) as {{ line }}, {{ line }} as original_{{ line }}
    {%- endfor %}
    {%- endfor %}
from {{ ref('corporate_returns') }}
cross join methods
left join net_moves using (method, return_id)
left join statuses using (method, return_id)
where is_current

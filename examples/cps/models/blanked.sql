with
    itemizers as (select * from {{ ref("itemizers") }}),

    -- A seeded tenth lose their Schedule A, and keep only the main form's itemized_deduction.
    drawn as (
        select
            *,
            row_number() over (order by md5('{{ var("seed") | int }}/' || return_id), return_id)
            <= count(*) over () / 10 as is_blanked
        from itemizers
    ),

    blanked as (
        select
            * replace (
                {% for line in var("deductions") + var("details") -%}
                    case when is_blanked then 0 else {{ line }} end as {{ line }},
                {% endfor %}
                case when is_blanked then 0 else total_before_limit end as total_before_limit
            )
        from drawn
    )

select *
from blanked

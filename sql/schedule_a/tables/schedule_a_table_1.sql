-- Table 1: the number of missing supporting schedules.
with
    counts as (
        select
            1 as schedule_order,
            'State Schedule CA subtractions' as schedule,
            count(*) as total_forms,
            count(*) filter (where imputation_status != 'observed') as missing_forms
        from {{ ref("schedule_ca_subtractions") }}
        union all
        select
            2 as schedule_order,
            'State Schedule CA additions' as schedule,
            count(*) as total_forms,
            count(*) filter (where imputation_status != 'observed') as missing_forms
        from {{ ref("schedule_ca_additions") }}
        union all
        select
            3 as schedule_order,
            'State Schedule CA deductions' as schedule,
            count(*) as total_forms,
            count(*) filter (where imputation_status != 'observed') as missing_forms
        from {{ ref("schedule_ca_deductions") }}
        union all
        select
            4 as schedule_order,
            'Federal Schedule A' as schedule,
            count(*) as total_forms,
            count(*) filter (where imputation_status != 'observed') as missing_forms
        from {{ ref("schedule_a_completed") }}
        union all
        select
            5 as schedule_order,
            'Federal Schedule E' as schedule,
            count(*) as total_forms,
            count(*) filter (where imputation_status != 'observed') as missing_forms
        from {{ ref("schedule_e_completed") }}
    ),

    table_1 as (
        select *, round(1e4 * missing_forms / nullif(total_forms, 0)) / 100 as percent_missing
        from counts
    )

select *
from table_1
order by schedule_order

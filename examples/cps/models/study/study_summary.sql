with
    scores as (
        select
            place,
            method,
            avg(mard order by variable) filter (
                where variable not in ('amt', 'income_tax')
            ) as mean_of_ten,
            max(mard) filter (where variable = 'amt') as amt,
            max(mard) filter (where variable = 'income_tax') as income_tax,
            count(*) filter (where is_targeted) as measures_targeted
        from {{ ref("study_figure_10") }}
        group by place, method
    ),

    targets as (
        select
            method,
            count(*) filter (where status != 'unattainable') as attainable_targets,
            count(*) filter (
                where status != 'unattainable' and abs(relative_difference) <= 1e-4
            ) as targets_met
        from {{ ref("study_calibrations") }}
        where record_id is null
        group by method
    )

select *
from scores
left join targets using (method)

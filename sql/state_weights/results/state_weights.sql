with
    split as (select * from {{ ref("state_split") }}),

    filers as (
        select *
        from {{ ref("state_calibrated" if var("state_calibrate") else "state_filer_split") }}
    ),

    -- Published totals cover filers only, so non-filers keep the model's split.
    weights as (
        select
            split.return_id,
            split.state,
            coalesce(filers.weight, split.weight) as weight,
            split.cell_level
        from split
        left join filers on filers.return_id = split.return_id and filers.state = split.state
    )

select *
from weights

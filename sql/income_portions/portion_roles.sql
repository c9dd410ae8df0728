{{ config(materialized="view") }}

with
    returns as (select * from {{ ref("portion_variables") }}),

    copies as (select * from {{ ref("portion_pseudo_copies") }}),

    -- Ho and Wong, "Creating Bootstrap Samples": a variable's pseudo-copies are not resampled.
    roles as (
        select
            *,
            return_id in (select pseudo_copy_id from copies where variable = 'y0') as y0_is_copy,
            return_id in (select pseudo_copy_id from copies where variable = 'y1') as y1_is_copy,
            return_id in (select pseudo_copy_id from copies where variable = 'y2') as y2_is_copy
        from returns
    )

select *
from roles

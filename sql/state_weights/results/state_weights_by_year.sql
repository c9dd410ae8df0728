{{ config(materialized="view") }}

select
    weights.return_id,
    weights.state,
    years.year,
    weights.weight * years.weight / nullif(base.weight, 0) as weight
from {{ ref("state_weights") }} as weights
inner join {{ ref("state_sample") }} as base on base.return_id = weights.return_id
inner join {{ ref("stg_state_years") }} as years on years.return_id = weights.return_id

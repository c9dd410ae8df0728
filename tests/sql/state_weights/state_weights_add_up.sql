with
    split as (
        select return_id, sum(weight) as weight, min(weight) as least_weight
        from {{ ref("state_weights") }}
        group by return_id
    )

select records.return_id, records.weight, split.weight as split_weight
from {{ ref("state_sample") }} as records
left join split on split.return_id = records.return_id
where
    (abs(split.weight - records.weight) <= 1e-9 * records.weight and least_weight >= 0) is not true

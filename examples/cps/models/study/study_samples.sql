with
    candidates as (
        select
            *,
            sample * 1000000 + return_id as record_id,
            case
                when agi >= 500000
                then 1e0
                when agi >= 200000
                then 0.5
                when agi >= 100000
                then 0.2
                else 0.1
            end as rate
        from {{ ref("study_population") }}
        cross join range(1, {{ var("study_samples") }} + 1) as samples(sample)
    )

select * exclude (state, weight, rate), state as own_state, weight / rate as weight
from candidates
where {{ duckdeck.uniform("record_id", "study sample", var("seed")) }} < rate

select
    return_id,
    2007 + years as year,
    weight * pow(case when age > 65 then 1.03 else 1.005 end, years) as weight
from {{ ref("stg_state_sample") }}
cross join (values (0), (9)) as ahead(years)

-- A synthetic survey of couples who are younger and better off than joint filers at large.
select
    8 as weight,
    agi,
    filing_status,
    exemptions,
    age,
    has_schedule_a,
    state_local_tax,
    real_estate_tax,
    mortgage_interest
from {{ ref("synthetic_state_population") }}
where
    filing_status = 2
    and agi <= 500000
    and {{ duckdeck.uniform("return_id", "domain survey", var("synthetic_seed", 2007)) }}
    < case when age <= 50 then 0.02 else 0.005 end * case when agi > 75000 then 2 else 1 end

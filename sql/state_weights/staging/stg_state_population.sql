{{ config(materialized="view") }}

-- A population that is already tabulated gives each row's count as `returns`.
select
    state,
    1 as returns,
    agi,
    filing_status,
    exemptions,
    age,
    has_schedule_a,
    has_schedule_b,
    state_local_tax,
    real_estate_tax,
    mortgage_interest
from {{ ref("synthetic_state_population") }}
where is_filer

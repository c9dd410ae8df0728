with
    rates as (
        select *, case when agi > 500000 then 2e-1 when agi > 200000 then 1e-1 else 4e-2 end as rate
        from {{ ref("synthetic_state_population") }}
    )

select
    return_id,
    1 / rate as weight,
    is_filer,
    agi,
    filing_status,
    exemptions,
    age,
    has_schedule_a,
    has_schedule_b,
    state_local_tax,
    real_estate_tax,
    mortgage_interest,
    eitc,
    child_credit,
    additional_child_credit,
    amt,
    income_tax,
    income_tax - amt as income_tax_after_change
from rates
where {{ duckdeck.uniform("return_id", "state sample", var("synthetic_seed", 2007)) }} < rate

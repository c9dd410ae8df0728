with units as (
    select
        * exclude (state_local_tax, real_estate_tax),
        itemizes as has_schedule_a,
        interest > 1500 or dividends > 1500 as has_schedule_b,
        case when itemizes then state_local_tax else 0 end as state_local_tax,
        case when itemizes then real_estate_tax else 0 end as real_estate_tax,
        case when itemizes then interest_paid else 0 end as mortgage_interest,
        greatest(wages + business_income, 0) as earnings,
        exemptions > case when filing_status = 2 then 2 else 1 end as has_dependants,
        age between 25 and 64 and interest + dividends <= 3350 as is_worker
    from {{ ref('tax_units') }}
),

banded as (
    {{ duckdeck.apply_bands('units', ref('state_bands')) }}
)

select
    *
    {%- for name, value in dict(study_targets(extended=true), **var('study_measures')).items() if name != value %},
    {{ value }} as {{ name }}
    {%- endfor %}
from banded

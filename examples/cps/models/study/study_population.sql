{% set targets = dict(var("study_basic_targets"), **var("study_extended_targets")) %}
{% set variables = dict(targets, **var("study_measures")) %}

with
    units as (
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
        from {{ ref("tax_units") }}
    ),

    banded as ({{ duckdeck.apply_bands("units", ref("state_bands")) }}),

    classified as (
        select
            *,
            {{ duckdeck.band("agi", [0, 25000, 50000, 75000, 100000, 200000, 500000]) }}
            as agi_class,
            {{ duckdeck.band("earnings", [0, 10000, 20000, 30000, 50000, 100000]) }}
            as earnings_class
        from banded
    ),

    measured as (
        select
            * exclude (agi_class, earnings_class),
            {% for name, value in variables.items() if name != value -%}
                {{ value }} as {{ name }},
            {% endfor %}
        from classified
    )

select *
from measured

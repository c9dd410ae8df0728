{# The codes are real and the sizes are rough. Every other trait of a state is drawn. #}
{% set sizes = {
    "AK": 2,
    "AL": 5,
    "AR": 3,
    "AZ": 7,
    "CA": 38,
    "CO": 5,
    "CT": 4,
    "DC": 2,
    "DE": 2,
    "FL": 20,
    "GA": 10,
    "HI": 2,
    "IA": 3,
    "ID": 2,
    "IL": 13,
    "IN": 7,
    "KS": 3,
    "KY": 4,
    "LA": 5,
    "MA": 7,
    "MD": 6,
    "ME": 2,
    "MI": 10,
    "MN": 5,
    "MO": 6,
    "MS": 3,
    "MT": 2,
    "NC": 10,
    "ND": 2,
    "NE": 2,
    "NH": 2,
    "NJ": 9,
    "NM": 2,
    "NV": 3,
    "NY": 20,
    "OH": 12,
    "OK": 4,
    "OR": 4,
    "PA": 13,
    "RI": 2,
    "SC": 5,
    "SD": 2,
    "TN": 7,
    "TX": 27,
    "UT": 3,
    "VA": 8,
    "VT": 2,
    "WA": 7,
    "WI": 6,
    "WV": 2,
    "WY": 2,
    "OA": 2,
} %}
{% set traits = [
    "income",
    "status",
    "children",
    "age",
    "owns",
    "house",
    "loan",
    "saves",
    "files",
] %}
{% set seed = var("synthetic_seed", 2007) %}

with
    states as (
        select
            *,
            {% for name in ["wealth", "taxes", "housing", "youth"] -%}
                {{ duckdeck.uniform("number", "state " ~ name, seed) }} as {{ name }},
            {% endfor %}
        from
            (
                values
                    {% for state, size in sizes.items() -%}
                        ({{ loop.index }}, '{{ state }}', {{ size }}),
                    {% endfor %}
            ) as listed(number, state, size)
    ),

    numbered as (
        select *, number * 100000 + n as return_id
        from states
        cross join range(38 * 400) as numbers(n)
        where n < size * 400
    ),

    draws as (
        select
            *,
            {% for name in traits -%}
                {{ duckdeck.uniform("return_id", "state return " ~ name, seed) }} as u_{{ name }},
            {% endfor %}
        from numbered
    ),

    people as (
        select
            *,
            round(34000 * (0.8 + 0.5 * wealth) * pow(u_income / (1 - u_income), 0.55))
            - 3000 as agi,
            case
                when u_status < 0.15 + 0.5 * u_income
                then 2
                when u_status > 0.98
                then 3
                when u_status > 0.85
                then 4
                else 1
            end as filing_status,
            cast(floor(19 + 65 * pow(u_age, 1 + 0.5 * youth)) as integer) as age
        from draws
    ),

    homes as (
        select
            *,
            case
                when filing_status in (2, 4) and age < 60
                then cast(floor(u_children * (2.6 + youth)) as integer)
                else 0
            end as children,
            round(greatest(agi, 0) * (0.01 + 0.07 * taxes)) as state_tax_paid,
            case
                when u_owns < 0.2 + 0.7 * u_income
                then round((500 + 0.03 * least(agi, 400000)) * (0.4 + housing) * (0.5 + u_house))
                else 0
            end as property_tax_paid,
            case
                when age < 66 then round(property_tax_paid * 6 * u_loan) else 0
            end as interest_paid,
            case when filing_status = 2 then 10700 else 5350 end as standard_deduction,
            state_tax_paid + property_tax_paid + interest_paid
            > standard_deduction as has_schedule_a
        from people
    ),

    taxed as (
        select
            *,
            1 + cast(filing_status = 2 as integer) + children as exemptions,
            greatest(
                agi
                - 3400 * exemptions
                - greatest(standard_deduction, state_tax_paid + property_tax_paid + interest_paid),
                0
            ) as taxable,
            round(
                0.14 * taxable
                + 0.11 * greatest(taxable - 60000, 0)
                + 0.08 * greatest(taxable - 300000, 0)
            ) as regular_tax,
            case when agi < 110000 then 1000 * children else 0 end as full_credit
        from homes
    ),

    units as (
        select
            return_id,
            state,
            agi > 6000 or u_files < 0.6 as is_filer,
            agi,
            filing_status,
            exemptions,
            age,
            has_schedule_a,
            u_saves < 0.05 + 0.4 * u_income * u_age as has_schedule_b,
            case when has_schedule_a then state_tax_paid else 0 end as state_local_tax,
            case when has_schedule_a then property_tax_paid else 0 end as real_estate_tax,
            case when has_schedule_a then interest_paid else 0 end as mortgage_interest,
            round(
                greatest(
                    least(
                        0.35 * agi,
                        400 + 2000 * least(children, 2),
                        0.2 * (12000 + 13000 * least(children, 2) - agi)
                    ),
                    0
                )
            ) as eitc,
            least(full_credit, regular_tax) as child_credit,
            round(
                least(full_credit - child_credit, 0.15 * greatest(agi - 11750, 0))
            ) as additional_child_credit,
            round(greatest(0.26 * (agi - mortgage_interest - 50000) - regular_tax, 0)) as amt,
            regular_tax + amt - child_credit - additional_child_credit - eitc as income_tax
        from taxed
    )

select *
from units

{# Delinquent filers differ in two ways. More are self-employed, which the predictors see.
   And they are more careless, which no predictor records. #}
{% set traits = [
    "self_employed",
    "careless",
    "occupation",
    "exam",
    "income",
    "interest",
    "other",
    "reports",
    "reported",
    "documented",
    "partly",
    "part",
] %}
{% set sources = var("portion_sources") %}
{% set seed = var("synthetic_seed", 1992) %}

with
    draws as (
        select
            n,
            n > 8173 as is_delinquent,
            {% for name in traits + sources -%}
                {{ duckdeck.uniform("n", "portion " ~ name, seed) }} as u_{{ name }},
            {% endfor %}
        from range(1, 8173 + 121 + 1) as numbers(n)
    ),

    traits as (
        select
            *,
            cast(
                u_self_employed < case when is_delinquent then 0.65 else 0.3 end as integer
            ) as self_employed,
            0.5 * ln(u_careless / (1 - u_careless))
            + case when is_delinquent then 1.1 else 0 end as carelessness,
            ceil(35000 * pow(u_income / (1 - u_income), 0.45)) as income,
            ceil(900 * pow(u_interest / (1 - u_interest), 0.7)) + 1 as interest
        from draws
    ),

    filers as (
        select
            *,
            cast(floor(u_occupation * 7) + 3 * self_employed as integer) as occupation_number,
            cast(
                least(floor(u_exam * 3 + income / 40000), 4) + 5 * self_employed as integer
            ) as exam_number,
            -1.4 + 1.3 * self_employed + carelessness - 0.3 * ln(interest / 900) as log_odds_silent,
            case
                when u_reports < 1 / (1 + exp(log_odds_silent))
                then least(floor(interest * pow(u_reported, 0.25)), interest - 1)
                else 0
            end as reported,
            -2.1
            + 0.7 * self_employed
            + 0.6 * carelessness
            + 0.08 * occupation_number
            + 3 * interest / (income + interest)
            - case when reported = 0 then 0.5 else 0 end as log_odds_undocumented
        from traits
    ),

    returns as (
        select
            'synthetic-' || lpad(cast(n as varchar), 4, '0') as return_id,
            is_delinquent,
            'occupation_' || occupation_number as occupation,
            'class_' || exam_number as exam_class,
            reported as reported_interest,
            interest as examined_interest,
            income + reported as reported_income,
            income
            + interest
            + floor(income * pow(u_other, 3) * (0.1 + 0.3 * self_employed)) as examined_income,
            {% for source in sources -%}
                {% set start = 0.2 if loop.first else 0.8 -%}
                {% set shift = 0.4 if loop.first else -0.4 if loop.index in (6, 8, 10) else 0 -%}
                case
                    when u_{{ source }} < {{ 0.02 if loop.index <= 5 else 0.05 }}
                    then - ceil(income * u_{{ source }})
                    when u_{{ source }} > {{ start }} + {{ shift }} * self_employed
                    then ceil(income * (1 - u_{{ source }}))
                    else 0
                end as {{ source }},
            {% endfor %}
            case
                when u_documented > 1 / (1 + exp(log_odds_undocumented))
                then 0
                when u_partly < 0.058
                then round(1 + 98 * u_part) / 100
                else 1
            end as documented_portion
        from filers
    )

select *
from returns

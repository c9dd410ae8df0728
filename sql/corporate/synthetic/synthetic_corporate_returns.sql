{# A line is non-zero with `chance`. Its median is `size` beside the other lines of its total,
   and `spread` sets its log-logistic skew. #}
{% set shapes = {
    "other_income": (0.62, 0.03, 0.75),
    "business_receipts": (1, 1.0, 0.2),
    "rents": (0.3, 0.02, 0.6),
    "interest": (0.7, 0.02, 0.6),
    "dividends": (0.15, 0.01, 0.6),
    "other_deductions": (0.97, 0.14, 0.4),
    "other_costs": (0.45, 0.08, 0.5),
    "salaries": (1, 0.25, 0.3),
    "taxes_paid": (0.95, 0.04, 0.3),
    "purchases": (0.7, 0.5, 0.3),
    "cost_of_labor": (0.4, 0.15, 0.4),
    "other_assets": (0.55, 0.03, 0.65),
    "other_current_assets": (0.6, 0.04, 0.6),
    "cash": (1, 0.3, 0.3),
    "receivables": (0.85, 0.4, 0.3),
    "investments": (0.5, 0.3, 0.5),
    "other_liabilities": (0.3, 0.05, 0.6),
    "other_current_liabilities": (0.75, 0.08, 0.5),
    "accounts_payable": (1, 0.3, 0.35),
    "debt": (0.8, 0.5, 0.35),
} %}
{% set traits = ["industry", "assets", "turnover", "margin", "leverage", "loss"] %}
{% set totals = var("corporate_totals") %}
{% set lines = totals.values() | sum(start=[]) %}
{% set seed = var("synthetic_seed", 1992) %}

with
    strata as (select * from {{ ref("synthetic_corporate_strata") }}),

    industries as (
        select
            *,
            row_number() over (order by minor_industry) - 1 as industry_number,
            count(*) over () as industries
        from {{ ref("corporate_industries") }}
    ),

    places as (select *, unnest(range(sample_size + prior_year_donors)) as place from strata),

    numbered as (select *, stratum * 100000 + place as n from places),

    draws as (
        select
            *,
            {% for name in traits + lines -%}
                {{ duckdeck.uniform("n", "corporate " ~ name, seed) }} as u_{{ name }},
            {% endfor %}
            {% for line in lines -%}
                {{ duckdeck.uniform("n", "corporate has " ~ line, seed) }} as has_{{ line }},
            {% endfor %}
        from numbered
    ),

    sized as (
        select
            n,
            place,
            sample_size,
            population,
            minor_industry,
            industry_number,
            is_financial,
            assets_from * pow(assets_below / assets_from, u_assets) as total_assets,
            total_assets
            * case when is_financial then 0.15 else 1.3 end
            * pow(u_turnover / (1 - u_turnover), 0.3) as total_income,
            total_income * (0.8 + 0.25 * u_margin) as total_deductions,
            total_assets * (0.3 + 0.6 * u_leverage) as total_liabilities,
            -- A few report a loss as Other Income.
            case when u_loss < 0.02 then -1 else 1 end as income_sign,
            {% for line in lines -%}
                {% set chance, size, spread = shapes.get(line, (0.5, 0.05, 0.5)) -%}
                case
                    when has_{{ line }} < {{ chance }}
                    then {{ size }} * pow(u_{{ line }} / (1 - u_{{ line }}), {{ spread }})
                    else 0
                end as {{ line }},
            {% endfor %}
        from draws
        inner join industries on industry_number = floor(u_industry * industries)
    ),

    -- Each total is shared among its lines, in proportion to their sizes.
    amounts as (
        select
            'synthetic-' || lpad(cast(n as varchar), 7, '0') as return_id,
            n as record_number,
            {{ var("corporate_tax_year") | int }}
            - case when place < sample_size then 0 else 1 end as tax_year,
            population * 1e0 / sample_size as weight,
            minor_industry,
            industry_number,
            is_financial,
            {% for total, parts in totals.items() -%}
                {% for line in parts -%}
                    cast(
                        ceil(
                            {{ total }}
                            * {{ line }}
                            / ({% for part in parts -%}+ {{ part }} {% endfor %})
                        ) as bigint
                    )
                    {% if line == "other_income" -%} * income_sign {% endif -%} as {{ line }},
                {% endfor %}
            {% endfor %}
        from sized
    ),

    returns as (
        select
            *,
            {% for total, parts in totals.items() -%}
                ({% for part in parts -%}+ {{ part }} {% endfor %}) as {{ total }},
            {% endfor %}
        from amounts
    )

select *
from returns

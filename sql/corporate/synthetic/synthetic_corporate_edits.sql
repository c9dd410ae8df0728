{# What an editor would do to every schedule, edited or not. For each item: the log-odds of a change
   for non-financial and financial returns, and the two lines that receive the money. #}
{% set schedules = [
    ("other_income", -1.8, 0.78, "business_receipts", "interest"),
    ("other_deductions", -0.9, -0.4, "salaries", "taxes_paid"),
    ("other_costs", -0.6, -0.6, "purchases", "cost_of_labor"),
    ("other_current_assets", -1.5, -0.5, "receivables", "cash"),
    ("other_assets", -1.7, -0.7, "investments", "receivables"),
    ("other_current_liabilities", -1.9, -0.9, "accounts_payable", "debt"),
    ("other_liabilities", -1.5, -0.8, "debt", "accounts_payable"),
] %}
{# With 0, the relative change is independent of the original amount within an industry. #}
{% set dependence = var("synthetic_dependence", 1) | float %}
{% set seed = var("synthetic_seed", 1992) %}

with
    draws as (
        {% for item, odds, financial_odds, main_line, second_line in schedules -%}
            select
                return_id,
                business_receipts,
                investments,
                '{{ item }}' as item,
                {{ item }} as original,
                {% for total, lines in var("corporate_totals").items() if item in lines -%}
                    {{ total }} as total,
                {% endfor %}
                case
                    when is_financial then {{ financial_odds }} else {{ odds }}
                end as base_log_odds,
                {{ duckdeck.uniform("industry_number", "industry " ~ item, seed) }} as u_industry,
                {{ duckdeck.uniform("record_number", "change " ~ item, seed) }} as u_change,
                {{ duckdeck.uniform("record_number", "size " ~ item, seed) }} as u_size,
                {{ duckdeck.uniform("record_number", "split " ~ item, seed) }} as u_split,
                {{ duckdeck.uniform("record_number", "line " ~ item, seed) }} as u_line,
                '{{ main_line }}' as main_line,
                '{{ second_line }}' as second_line
            from {{ ref("synthetic_corporate_returns") }}
            where {{ item }} != 0
            {% if not loop.last %}
                union all
            {% endif %}
        {% endfor %}
    ),

    traits as (
        select
            *,
            ln(abs(original) / greatest(abs(total), 1) / 0.03) as log_share,
            ln(abs(original) / 30000) as log_amount,
            base_log_odds + 1.2 * (u_industry - 0.5) as log_odds
        from draws
    ),

    outcomes as (
        select
            *,
            1 / (1 + exp(- log_odds - {{ dependence }} * 0.45 * log_share)) as chance,
            least(1.4 * pow(u_size, exp(-{{ dependence }} * 0.25 * log_amount)), 1) as ratio
        from traits
    ),

    -- A loss is edited only into receipts, and never takes them below zero.
    changes as (
        select
            return_id,
            item,
            main_line,
            greatest(
                case when u_change < chance then cast(round(original * ratio) as bigint) else 0 end,
                - business_receipts
            ) as change,
            case when original < 0 then 1 else least(1.6 * u_split, 1) end as main_share,
            case
                when item = 'other_income' and investments > 0 and u_line < 0.3
                then 'dividends'
                when item = 'other_income' and u_line < 0.65
                then 'rents'
                else second_line
            end as other_line
        from outcomes
    ),

    shared as (select *, cast(round(change * main_share) as bigint) as main_amount from changes),

    moves as (
        select
            return_id,
            item,
            case when main_amount != 0 then main_line end as line,
            main_amount as amount
        from shared
        union all
        select return_id, item, other_line as line, change - main_amount as amount
        from shared
        where change != main_amount
    )

select *
from moves

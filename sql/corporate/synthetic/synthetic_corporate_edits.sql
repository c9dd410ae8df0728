{#- What an editor would do to every schedule, edited or not. For each item: the log-odds of a change
    for non-financial and financial returns, and the two lines that receive the money. -#}
{%- set schedules = [
    ('other_income', -1.8, 0.78, 'business_receipts', "case when investments > 0 and u_line < 0.3 then 'dividends' when u_line < 0.65 then 'rents' else 'interest' end"),
    ('other_deductions', -0.9, -0.4, 'salaries', "'taxes_paid'"),
    ('other_costs', -0.6, -0.6, 'purchases', "'cost_of_labor'"),
    ('other_current_assets', -1.5, -0.5, 'receivables', "'cash'"),
    ('other_assets', -1.7, -0.7, 'investments', "'receivables'"),
    ('other_current_liabilities', -1.9, -0.9, 'accounts_payable', "'debt'"),
    ('other_liabilities', -1.5, -0.8, 'debt', "'accounts_payable'"),
] -%}
{#- With 0, the relative change is independent of the original amount within an industry. -#}
{%- set dependence = var('synthetic_dependence', 1) | float -%}
{%- set seed = var('synthetic_seed', 1992) -%}

with draws as (
    {%- for item, odds, financial_odds, main_line, other_line in schedules %}
    {%- set total = [] %}
    {%- for name, lines in var('corporate_totals').items() if item in lines %}{% do total.append(name) %}{% endfor %}
    select
        return_id, '{{ item }}' as item, {{ item }} as original,
        ln(abs({{ item }}) / greatest(abs({{ total[0] }}), 1) / 0.03) as log_share,
        ln(abs({{ item }}) / 30000) as log_amount,
        case when is_financial then {{ financial_odds }} else {{ odds }} end
            + 1.2 * ({{ duckdeck.uniform('industry_number', 'industry ' ~ item, seed) }} - 0.5) as log_odds,
        {%- for name in ['change', 'size', 'split', 'line'] %}
        {{ duckdeck.uniform('record_number', name ~ ' ' ~ item, seed) }} as u_{{ name }},
        {%- endfor %}
        '{{ main_line }}' as main_line,
        {{ other_line }} as other_line
    from {{ ref('synthetic_corporate_returns') }}
    where {{ item }} != 0
    {{ '' if loop.last else 'union all' }}
    {%- endfor %}
),

-- a loss is edited only into receipts, and never takes them below zero
changes as (
    select
        *,
        case when u_change < 1 / (1 + exp(-log_odds - {{ dependence }} * 0.45 * log_share))
            then cast(round(original * least(1.4 * pow(u_size, exp(-{{ dependence }} * 0.25 * log_amount)), 1)) as bigint)
            else 0
        end as change,
        case when original < 0 then 1 else least(1.6 * u_split, 1) end as main_share
    from draws
),

bounded as (
    select changes.* replace (greatest(change, -business_receipts) as change)
    from changes
    inner join {{ ref('synthetic_corporate_returns') }} using (return_id)
),

shared as (
    select *, cast(round(change * main_share) as bigint) as main_amount from bounded
)

select return_id, item, case when main_amount != 0 then main_line end as line, main_amount as amount from shared
union all
select return_id, item, other_line, change - main_amount from shared where change != main_amount

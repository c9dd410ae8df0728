{%- set change = 'weights.weight * (income_tax_after_change - income_tax)' -%}

with totals as (
    select
        state,
        {{ duckdeck.exact_sum('case when income_tax_after_change != income_tax then weights.weight else 0 end') }} as returns_affected,
        {{ duckdeck.exact_sum('weights.weight * income_tax') }} as income_tax,
        {{ duckdeck.exact_sum(change) }} as tax_change
    from {{ ref('state_weights') }} as weights
    inner join {{ ref('state_sample') }} as records on records.return_id = weights.return_id
    group by state
)

select
    *,
    100 * tax_change / nullif((select {{ duckdeck.exact_sum('tax_change') }} from totals), 0) as percent_of_nation,
    100 * tax_change / nullif(income_tax, 0) as percent_change,
    ntile(4) over (order by tax_change / nullif(income_tax, 0), state) as quarter
from totals

-- Fisher and Lin, section 5 and Figure 11: the effect of a change of law, by state.
with
    weights as (select * from {{ ref("state_weights") }}),

    records as (select * from {{ ref("state_sample") }}),

    effects as (
        select state, weights.weight, income_tax, income_tax_after_change - income_tax as change
        from weights
        inner join records on records.return_id = weights.return_id
    ),

    totals as (
        select
            state,
            {{ duckdeck.exact_sum("case when change != 0 then weight else 0 end") }}
            as returns_affected,
            {{ duckdeck.exact_sum("weight * income_tax") }} as income_tax,
            {{ duckdeck.exact_sum("weight * change") }} as tax_change
        from effects
        group by state
    ),

    nation as (select {{ duckdeck.exact_sum("tax_change") }} as national_change from totals),

    shares as (
        select
            totals.*,
            100 * tax_change / nullif(national_change, 0) as percent_of_nation,
            100 * tax_change / nullif(income_tax, 0) as percent_change,
            ntile(4) over (order by tax_change / nullif(income_tax, 0), state) as quarter
        from totals
        cross join nation
    )

select *
from shares

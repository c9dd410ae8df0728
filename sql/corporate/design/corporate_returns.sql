select
    returns.*,
    tax_year = {{ var('corporate_tax_year') | int }} as is_current,
    industry_1985, industry_1982, sector, is_financial,
    size_class, size_group, broad_size_group,
    subsample_rate, assets_limit
from {{ ref('stg_corporate_returns') }} as returns
left join {{ ref('corporate_industries') }} using (minor_industry)
left join {{ ref('corporate_rates') }} using (is_financial)
left join {{ ref('corporate_sizes') }}
    on total_assets >= coalesce(assets_from, total_assets) and total_assets < coalesce(assets_below, total_assets + 1)
where tax_year <= {{ var('corporate_tax_year') | int }} or tax_year is null

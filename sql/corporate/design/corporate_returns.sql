{% set tax_year = var("corporate_tax_year") | int %}

with
    returns as (select * from {{ ref("stg_corporate_returns") }}),

    industries as (select * from {{ ref("corporate_industries") }}),

    sizes as (select * from {{ ref("corporate_sizes") }}),

    rates as (select * from {{ ref("corporate_rates") }}),

    -- Hinkins and Scheuren, Figure 1: each return's place in the hierarchy of industry and size.
    classified as (
        select
            returns.*,
            tax_year = {{ tax_year }} as is_current,
            industry_1985,
            industry_1982,
            sector,
            is_financial,
            size_class,
            size_group,
            broad_size_group,
            subsample_rate,
            assets_limit
        from returns
        left join industries using (minor_industry)
        left join rates using (is_financial)
        left join
            sizes
            on total_assets >= coalesce(assets_from, total_assets)
            and total_assets < coalesce(assets_below, total_assets + 1)
        where tax_year <= {{ tax_year }} or tax_year is null
    )

select *
from classified

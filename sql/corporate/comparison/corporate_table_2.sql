-- Hinkins and Scheuren, Table 2: relative biases by minor industry.
with
    line_totals as (select * from {{ ref("corporate_line_totals") }}),

    size_classes as (select * from {{ ref("corporate_sizes") }}),

    cells as (select * from line_totals inner join size_classes using (size_class)),

    -- The table's two ranges of assets, and then each of Czajka's reporting cells.
    ranges as (
        select 'all' as sizes, *
        from cells
        union all
        select 'under_25_million' as sizes, *
        from cells
        where assets_below <= 25000000
        union all
        select 'class_' || lpad(cast(size_class as varchar), 2, '0') as sizes, *
        from cells
    ),

    totals as (
        select
            line,
            minor_industry,
            sizes,
            {{ duckdeck.exact_sum("method_1982") }} as method_1982,
            {{ duckdeck.exact_sum("method_1985") }} as method_1985,
            {{ duckdeck.exact_sum("double_sample") }} as double_sample,
            {{ duckdeck.exact_sum("complete") }} as complete
        from ranges
        group by line, minor_industry, sizes
    ),

    -- In hundredths of a percent. The estimate compares with the reweighted subsample, which is
    -- unbiased but noisy. The error compares with the truth, where that is known.
    biases as (
        select
            *,
            1e4 * (method_1982 - double_sample) / nullif(abs(double_sample), 0) as bias_1982,
            1e4 * (method_1985 - double_sample) / nullif(abs(double_sample), 0) as bias_1985,
            1e4 * (method_1982 - complete) / nullif(abs(complete), 0) as error_1982,
            1e4 * (method_1985 - complete) / nullif(abs(complete), 0) as error_1985
        from totals
    ),

    percentages as (
        select
            line,
            minor_industry,
            sizes,
            round(bias_1982) / 100 as estimated_bias_1982,
            round(bias_1985) / 100 as estimated_bias_1985,
            round(error_1982) / 100 as true_error_1982,
            round(error_1985) / 100 as true_error_1985
        from biases
    )

select *
from percentages
order by line, minor_industry, sizes

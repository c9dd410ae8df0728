with
    returns as (select * from {{ ref("stg_portion_returns") }}),

    -- Ho and Wong, "The Imputation Regression Model": the amounts that predict. A share of a zero
    -- total counts as zero.
    ratios as (
        select
            *,
            1e0 * examined_interest - reported_interest as difference,
            difference / nullif(examined_interest, 0) as difference_share,
            case
                when examined_income = 0 then 0 else examined_interest / examined_income
            end as interest_share,
            case
                when examined_income = reported_income
                then 0
                else difference / (examined_income - reported_income)
            end as share_of_differences,
            least(greatest(1 - difference_share, 0), 1) as reported_share
        from returns
    ),

    -- "Simulated Variables": y2 is the reported share of the interest. y1 makes all but the lowest
    -- non-zero shares one, and stretches those to fill the gap.
    made_whole as (
        select reported_share
        from ratios
        where not is_delinquent and reported_share > 0
        order by reported_share
        offset {{ var("portion_fractions") | int }}
    ),

    cutoff as (select coalesce(min(reported_share), 1) as lowest_whole from made_whole),

    variables as (
        select
            return_id,
            is_delinquent,
            cast(occupation as varchar) as occupation,
            cast(exam_class as varchar) as exam_class,
            difference,
            difference * difference as difference_squared,
            difference_share,
            difference_share * difference_share as difference_share_squared,
            interest_share,
            interest_share * interest_share as interest_share_squared,
            share_of_differences,
            share_of_differences * share_of_differences as share_of_differences_squared,
            {% for source in var("portion_sources") -%}
                {{ source }} > 0 as {{ source }}_positive,
                {{ source }} < 0 as {{ source }}_negative,
            {% endfor %}
            cast(documented_portion as double) as y0,
            least(reported_share / lowest_whole, 1) as y1,
            reported_share as y2
        from ratios
        cross join cutoff
    ),

    -- "Creating Bootstrap Imputations", the first step: each variable as zero or one.
    outcomes as (
        select *, y0 > 0 as y0_is_one, y1 > 0 as y1_is_one, y2 > 0.5 as y2_is_one from variables
    )

select *
from outcomes

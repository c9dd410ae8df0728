with ratios as (
    select
        *,
        1e0 * examined_interest - reported_interest as difference,
        difference / nullif(examined_interest, 0) as difference_share,
        -- a share of a zero total counts as zero
        case when examined_income = 0 then 0 else examined_interest / examined_income end as interest_share,
        case when examined_income = reported_income then 0 else difference / (examined_income - reported_income) end as share_of_differences,
        least(greatest(1 - difference_share, 0), 1) as reported_share
    from {{ ref('stg_portion_returns') }}
),

-- y1 makes all but the lowest non-zero ratios one, and stretches those to fill the gap
cutoff as (
    select coalesce(min(reported_share), 1) as lowest_whole
    from (
        select reported_share from ratios
        where not is_delinquent and reported_share > 0
        order by reported_share offset {{ var('portion_fractions') | int }}
    )
),

variables as (
    select
        return_id, is_delinquent,
        cast(occupation as varchar) as occupation, cast(exam_class as varchar) as exam_class,
        {%- for amount in ['difference', 'difference_share', 'interest_share', 'share_of_differences'] %}
        {{ amount }}, {{ amount }} * {{ amount }} as {{ amount }}_squared,
        {%- endfor %}
        {%- for source in var('portion_sources') %}
        {{ source }} > 0 as {{ source }}_positive, {{ source }} < 0 as {{ source }}_negative,
        {%- endfor %}
        cast(documented_portion as double) as y0,
        least(reported_share / lowest_whole, 1) as y1,
        reported_share as y2
    from ratios
    cross join cutoff
)

select *, y0 > 0 as y0_is_one, y1 > 0 as y1_is_one, y2 > 0.5 as y2_is_one from variables

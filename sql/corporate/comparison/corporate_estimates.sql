with
    changes as (select * from {{ ref("corporate_changes") }}),

    -- Czajka's equation 1, weighted: the final amount is the original less the change.
    final_amounts as (
        select
            item,
            minor_industry,
            size_class,
            needs_imputing,
            weight * original as weighted_original,
            weight * (original - complete) as complete,
            weight * (original - double_sample) as double_sample,
            weight * (original - amount_hot_deck) as amount_hot_deck,
            weight * (original - ratio_hot_deck) as ratio_hot_deck,
            weight * (original - combined_ratio) as combined_ratio,
            weight * (original - two_stage) as two_stage
        from changes
    ),

    -- Equation 2, by reporting cell. An estimate is null unless all its returns have a change.
    estimates as (
        select
            item,
            minor_industry,
            size_class,
            count(*) as returns,
            count(*) filter (where needs_imputing) as imputed_returns,
            {{ duckdeck.exact_sum("weighted_original") }} as original,
            case
                when count(complete) = count(*) then {{ duckdeck.exact_sum("complete") }}
            end as complete,
            case
                when count(double_sample) = count(*) then {{ duckdeck.exact_sum("double_sample") }}
            end as double_sample,
            case
                when count(amount_hot_deck) = count(*)
                then {{ duckdeck.exact_sum("amount_hot_deck") }}
            end as amount_hot_deck,
            case
                when count(ratio_hot_deck) = count(*)
                then {{ duckdeck.exact_sum("ratio_hot_deck") }}
            end as ratio_hot_deck,
            case
                when count(combined_ratio) = count(*)
                then {{ duckdeck.exact_sum("combined_ratio") }}
            end as combined_ratio,
            case
                when count(two_stage) = count(*) then {{ duckdeck.exact_sum("two_stage") }}
            end as two_stage
        from final_amounts
        group by item, minor_industry, size_class
    )

select *
from estimates

-- Each item's change Y under every estimator of Hinkins and Scheuren's Table A, and under Czajka's.
with
    items as (select * from {{ ref("corporate_items") }}),

    returns as (select * from {{ ref("corporate_returns") }}),

    true_moves as (select * from {{ ref("stg_corporate_truth") }}),

    donors as (select * from {{ ref("corporate_donors") }}),

    moves as (select method, return_id, item, change from {{ ref("corporate_moves") }}),

    ratios as (
        select return_id, item, change as ratio_change from {{ ref("corporate_combined_ratio") }}
    ),

    observed as (
        select
            return_id,
            item,
            item_group,
            weight,
            is_financial,
            minor_industry,
            size_class,
            original,
            change,
            needs_imputing
        from items
        inner join returns using (return_id)
        where is_current
    ),

    -- Appendix, "Complete Sample": every schedule is edited.
    truth as (
        select return_id, item, sum(amount) as true_change from true_moves group by return_id, item
    ),

    -- "Double Sampling Estimation": the subsample stands for all of Group B, K = n'_B / n_B.
    expanded as (
        select
            *,
            case
                when item_group = 'A'
                then 1
                else count(*) over same_rate / nullif(count(change) over same_rate, 0)
            end as expansion
        from observed
        window same_rate as (partition by item, item_group, is_financial)
    ),

    -- "Hot Deck Imputation": the donor's own amount, or its ratio. An imputed item that has no move
    -- changes by 0, and one that found no donor by null.
    imputed as (
        select
            return_id,
            item,
            max(donor_change) filter (where method = 1982) as donor_change,
            max(coalesce(change, donor_change * 0)) filter (where method = 1982) as change_1982,
            max(coalesce(change, donor_change * 0)) filter (where method = 1985) as change_1985
        from donors
        left join moves using (method, return_id, item)
        group by return_id, item
    ),

    -- The five rows of Table A, and then the 1985 method.
    estimators as (
        select
            expanded.*,
            cast(true_change as double) as complete,
            expansion * coalesce(change, 0) as double_sample,
            1e0 * coalesce(change, donor_change) as amount_hot_deck,
            1e0 * coalesce(change, change_1982) as ratio_hot_deck,
            coalesce(change, ratio_change) as combined_ratio,
            1e0 * coalesce(change, change_1985) as two_stage
        from expanded
        left join truth using (return_id, item)
        left join imputed using (return_id, item)
        left join ratios using (return_id, item)
    )

select *
from estimators

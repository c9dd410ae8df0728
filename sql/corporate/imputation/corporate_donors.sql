with
    items as (select * from {{ ref("corporate_items") }}),

    matches_1982 as (select * from {{ ref("corporate_1982_matches") }}),

    matches_1985 as (select * from {{ ref("corporate_1985_matches") }}),

    unedited as (select return_id, item, item_set, original from items where needs_imputing),

    -- Hinkins and Scheuren, section 3: an item takes its return's donor.
    donors_1982 as (
        select
            1982 as method,
            return_id,
            item,
            original,
            donor_id as donor_return_id,
            case when donor_id is null then 'no_donor' else 'imputed' end as imputation_status
        from unedited
        left join matches_1982 on recipient_id = return_id
    ),

    -- Czajka, modifications 1 and 2: an item takes its set's donor, if the set is to change.
    donors_1985 as (
        select
            1985 as method,
            unedited.return_id,
            item,
            unedited.original,
            donors.return_id as donor_return_id,
            coalesce(recipients.imputation_status, 'no_donor') as imputation_status
        from unedited
        left join matches_1985 as recipients using (return_id, item_set)
        left join matches_1985 as donors on donors.set_id = recipients.donor_id
    ),

    chosen as (
        select *
        from donors_1982
        union all
        select *
        from donors_1985
    ),

    -- The donor's X and Y. A 1982 donor may lack one item of a pair, and then gives no change: the
    -- oversight that Czajka's modification 1 mends.
    donated as (
        select
            chosen.*,
            donor.original as donor_original,
            case
                when imputation_status = 'imputed' then coalesce(donor.change, 0)
            end as donor_change,
            coalesce(donor.moved > 0, false) as is_changed
        from chosen
        left join
            items as donor
            on donor.return_id = chosen.donor_return_id
            and donor.item = chosen.item
            and donor.may_donate
    )

select *
from donated

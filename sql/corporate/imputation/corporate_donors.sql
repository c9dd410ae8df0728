with waiting as (
    select * from {{ ref('corporate_items') }} where needs_imputing
),

sets as (
    select * from {{ ref('corporate_1985_matches') }}
),

chosen as (
    select
        1982 as method, return_id, item, original, donor_id as donor_return_id,
        case when donor_id is null then 'no_donor' else 'imputed' end as imputation_status
    from waiting
    left join {{ ref('corporate_1982_matches') }} on recipient_id = return_id
    union all
    select
        1985, waiting.return_id, item, waiting.original, donors.return_id,
        coalesce(recipients.imputation_status, 'no_donor')
    from waiting
    left join sets as recipients using (return_id, item_set)
    left join sets as donors on donors.set_id = recipients.donor_id
)

-- A 1982 donor may lack one item of a pair, and then gives no change: the oversight that 1985 mends.
select
    chosen.*,
    donor.original as donor_original,
    case when imputation_status = 'imputed' then coalesce(donor.change, 0) end as donor_change,
    coalesce(donor.moved > 0, false) as is_changed
from chosen
left join {{ ref('corporate_items') }} as donor
    on donor.return_id = chosen.donor_return_id and donor.item = chosen.item and donor.may_donate

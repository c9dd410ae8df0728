-- Returns of earlier years are here because they were edited.
select items.*, item_group = 'A' or coalesce(is_sampled, true) as to_edit
from {{ ref('corporate_groups') }} as items
left join {{ ref('corporate_subsample') }} using (return_id)

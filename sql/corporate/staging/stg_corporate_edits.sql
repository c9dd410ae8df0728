-- To use your own editors' work, select these four columns from it: the `amount` moved from `item`
-- to `line`. A schedule that was read and left alone has one row, with a null line and amount 0.
select return_id, item, line, amount
from {{ ref('synthetic_corporate_edits') }}
semi join (select * from {{ ref('corporate_design') }} where to_edit) using (return_id, item)

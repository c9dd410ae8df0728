-- To use your own editors' work, select these four columns from it: the `amount` moved from `item`
-- to `line`, as in Hinkins and Scheuren's Exhibit 2. A schedule that was read and left alone has
-- one row, with a null line and amount 0.
with
    edits as (select * from {{ ref("synthetic_corporate_edits") }}),

    schedules_read as (select * from {{ ref("corporate_design") }} where to_edit)

select return_id, item, line, amount
from edits
semi join schedules_read using (return_id, item)

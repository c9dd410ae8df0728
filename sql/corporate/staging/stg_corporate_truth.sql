{{ config(materialized="view") }}

-- The edits of every schedule, as only a simulation or a fully edited sample knows them.
-- If you have neither, select from stg_corporate_edits `where false`.
select return_id, item, line, amount
from {{ ref("synthetic_corporate_edits") }}

{{ config(materialized="view") }}

select * exclude (method)
from {{ ref("corporate_corrected") }}
where method = 1985

{{ config(materialized="view") }}

select *
from {{ ref("state_split") }}
where return_id in (select return_id from {{ ref("state_sample") }} where is_filer)

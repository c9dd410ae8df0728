{{ config(materialized="view") }}

with
    returns as (select * from {{ ref("stg_pit_returns") }}),

    -- Yamashita, step 1: the classes that, with the series code, make the adjustment cells.
    classified as (
        select
            *,
            {{ duckdeck.band("agi", var("agi_edges")) }} as agi_class,
            {{ duckdeck.band("dependents", [0, 1, 2]) }} as dependents_class
        from returns
    )

select *
from classified

{{ config(materialized='view') }}

select
    *,
    {{ duckdeck.band('agi', var('agi_edges')) }} as agi_class,
    {{ duckdeck.band('dependents', [0, 1, 2]) }} as dependents_class
from {{ ref('stg_pit_returns') }}

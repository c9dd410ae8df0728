select
    cell_level, count(distinct return_id) as records, {{ duckdeck.exact_sum("weight") }} as weight
from {{ ref("state_split") }}
group by cell_level

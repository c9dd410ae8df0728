select *, {{ duckdeck.band("agi", [50000, 100000]) }} as agi_band
from {{ ref("synthetic_returns") }}

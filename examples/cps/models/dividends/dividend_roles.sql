select *, return_id in (select donor_id from {{ ref("dividend_pseudo_copies") }}) as is_copy
from {{ ref("dividend_units") }}

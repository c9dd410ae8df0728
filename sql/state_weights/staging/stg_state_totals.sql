select * from {{ ref("synthetic_state_totals") }}

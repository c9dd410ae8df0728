select record_id, states.state, case when states.state = own_state then weight else 0 end as weight
from {{ ref("study_samples") }}
cross join (select state from {{ ref("study_totals") }}) as states

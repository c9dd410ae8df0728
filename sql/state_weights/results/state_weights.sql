-- Published totals cover filers only, so non-filers keep the model's split.
select split.return_id, split.state, coalesce(calibrated.weight, split.weight) as weight, split.cell_level
from {{ ref('state_split') }} as split
{%- if var('state_calibrate') %}
left join {{ ref('state_calibrated') }} as calibrated
{%- else %}
left join {{ ref('state_filer_split') }} as calibrated
{%- endif %}
    on calibrated.return_id = split.return_id and calibrated.state = split.state

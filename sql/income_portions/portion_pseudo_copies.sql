-- Each delinquent filer's stand-in is the timely filer with the nearest least-squares prediction.
-- No filer stands in twice, so there are as many pseudo-copies as delinquents.
{%- for name in ['y0', 'y1', 'y2'] %}
select '{{ name }}' as variable, recipient_id as return_id, donor_id as pseudo_copy_id, distance
from (
{{ duckdeck.match_donors(
    duckdeck.score(ref('portion_variables'), 'return_id', ref('portion_match_models'), outcome=name),
    id='return_id', recipients='is_delinquent', match_on='prediction', max_uses=1
) }}
)
{{ '' if loop.last else 'union all' }}
{%- endfor %}

{%- for method, weights in [('model', ref('state_filer_split'))] + ([('calibrated', ref('state_calibrated'))] if var('state_calibrate') else []) %}
select '{{ method }}' as method, {{ 'false' if loop.first else "variable in ('" ~ ((var('state_targets') | list + var('state_implied_targets')) | join("', '")) ~ "')" }} as is_targeted, *
from (
{{ duckdeck.compare_areas(
    weights, ref('state_sample'), ref('stg_state_totals'),
    id='return_id', weight='weight', area='state', variables=var('state_measures') | list
) }}
)
{{ 'union all' if not loop.last }}
{%- endfor %}

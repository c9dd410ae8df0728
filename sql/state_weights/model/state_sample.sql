{%- set variables = dict(var('state_targets'), **var('state_measures')) -%}

select
    *
    {%- for name, value in variables.items() if name != value %},
    {{ value }} as {{ name }}
    {%- endfor %}
from ({{ duckdeck.apply_bands(ref('stg_state_sample'), ref('state_bands')) }})

select
    state
    {%- for name, value in dict(var('state_targets'), **var('state_measures')).items() %},
    {{ duckdeck.exact_sum('cast(' ~ value ~ ' as double)') }} as {{ name }}
    {%- endfor %}
from {{ ref('synthetic_state_population') }}
where is_filer
group by state

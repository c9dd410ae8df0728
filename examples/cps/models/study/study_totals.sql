select
    state
    {%- for name in dict(study_targets(extended=true), **var('study_measures')) %},
    {{ duckdeck.exact_sum('weight * cast(' ~ name ~ ' as double)') }} as {{ name }}
    {%- endfor %}
from {{ ref('study_population') }}
group by state

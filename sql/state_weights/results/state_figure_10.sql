-- Fisher and Lin, Figure 10, which leaves out the other areas.
{% set states %}
    select * from {{ ref("state_comparison") }} where state != 'OA'
{% endset %}

{{ duckdeck.area_scores(states, by=["method", "is_targeted"]) }}

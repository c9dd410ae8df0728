select state, {% for target in var("state_targets") -%} {{ target }}, {% endfor %}
from {{ ref("stg_state_totals") }}

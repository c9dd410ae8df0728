{% set basic = var("study_basic_targets") %}

select *
from
    (
        values
            {% for name in dict(basic, **var("study_extended_targets")) -%}
                ({{ loop.index }}, '{{ name }}', {{ name in basic }}),
            {% endfor %}
    ) as listed(place, variable, is_basic)

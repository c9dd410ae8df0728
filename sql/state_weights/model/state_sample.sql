{% set variables = dict(var("state_targets"), **var("state_measures")) %}

with
    -- Fisher and Lin, Tables 1 to 6: the categories of x.
    banded as ({{ duckdeck.apply_bands(ref("stg_state_sample"), ref("state_bands")) }}),

    -- What is calibrated to, and what Figure 10 scores.
    measured as (
        select
            *,
            {% for name, value in variables.items() if name != value -%}
                {{ value }} as {{ name }},
            {% endfor %}
        from banded
    )

select *
from measured

{% set variables = dict(var("state_targets"), **var("state_measures")) %}

with
    filers as (select * from {{ ref("synthetic_state_population") }} where is_filer),

    measured as (
        select
            state,
            {% for name, value in variables.items() -%}
                cast({{ value }} as double) as {{ name }},
            {% endfor %}
        from filers
    ),

    totals as (
        select
            state,
            {% for name in variables -%} {{ duckdeck.exact_sum(name) }} as {{ name }}, {% endfor %}
        from measured
        group by state
    )

select *
from totals

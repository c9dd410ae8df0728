{% set targets = dict(var("study_basic_targets"), **var("study_extended_targets")) %}
{% set variables = dict(targets, **var("study_measures")) %}

with
    population as (select * from {{ ref("study_population") }}),

    weighted as (
        select
            state,
            {% for name in variables -%}
                weight * cast({{ name }} as double) as {{ name }},
            {% endfor %}
        from population
    ),

    totals as (
        select
            state,
            {% for name in variables -%} {{ duckdeck.exact_sum(name) }} as {{ name }}, {% endfor %}
        from weighted
        group by state
    )

select *
from totals

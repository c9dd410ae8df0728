{% set modelled = {
    "own_state": ref("study_own_state"),
    "size": ref("study_size"),
    "paper": ref("study_paper"),
    "searched": ref("study_searched"),
} %}
{% set methods = modelled | list + var("study_calibrations").split() %}

with
    -- Fisher and Lin, section 4: every method's estimates from every sample, beside the totals.
    comparisons as (
        {% for method in methods %}
            {% set place = loop.index %}
            {% for sample in range(1, var("study_samples") + 1) %}
                {% set weights %}
                    select record_id, state, weight
                    {% if method in modelled -%}
                    from {{ modelled[method] }}
                    where record_id // 1000000 = {{ sample }}
                    {% else -%}
                    from {{ ref("study_calibrations") }}
                    where record_id // 1000000 = {{ sample }} and method = '{{ method }}'
                    {% endif %}
                {% endset %}
                {% set compared = duckdeck.compare_areas(
                    weights,
                    ref("study_samples"),
                    ref("study_totals"),
                    id="record_id",
                    weight="weight",
                    area="state",
                    variables=var("study_measures") | list,
                ) %}

                select {{ place }} as place, '{{ method }}' as method, {{ sample }} as sample, *
                from ({{ compared }})
                {% if not loop.last %}
                    union all
                {% endif %}
            {% endfor %}
            {% if not loop.last %}
                union all
            {% endif %}
        {% endfor %}
    ),

    scores as ({{ duckdeck.area_scores("comparisons", by=["place", "method", "sample"]) }}),

    -- Returns are targeted through their classes.
    targeted as (
        select distinct
            method, case when variable = 'returns_1' then 'returns' else variable end as variable
        from {{ ref("study_calibrations") }}
    ),

    -- Figure 10, averaged over the samples.
    figure_10 as (
        select
            place,
            method,
            variable,
            (method, variable) in (select (method, variable) from targeted) as is_targeted,
            avg(correlation order by sample) as correlation,
            avg(cv order by sample) as cv,
            avg(mard order by sample) as mard
        from scores
        group by place, method, variable
    )

select *
from figure_10

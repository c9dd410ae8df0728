{# A row a stratum. Its units' mean weight should be one over its sampling fraction, give or take
   three standard errors. Under clusters a larger one is a second stage, which matters only if the
   correction takes much off. #}
{% macro _weights_against_population(plan, rows) -%}
    {%- set strata = duckdeck._numbered("_stratum", plan.strata | length) -%}
    {%- set weight = "cast(" ~ duckdeck._quote(plan.weight) ~ " as double)" -%}
    {%- set copy = duckdeck._quote(plan.replicate) if plan.replicate else "1" -%}
    select
        _count,
        _fraction - 1 / nullif(_mean - _margin, 0) > 0.05 and _mean - _margin > 1
        {{- " or (_mean - _margin) * _fraction > 1.25" if not plan.cluster else "" }} as _is_heavy,
        (_total + _margin) * _fraction < 0.8 as _is_light
    from
        (
            select
                sum(_rows) as _count,
                count(*) * 1e0 / count(distinct _copy) as _n,
                least(_n / max(_population), 1) as _fraction,
                avg(_sum / _rows) as _mean,
                avg(_sum) as _total,
                3 * sqrt((1 - _fraction) * coalesce(var_samp(_sum / _rows), 0) / _n) as _margin
            from
                (
                    select
                        {% for column in duckdeck._renamed(plan.strata, "_stratum") %}
                            {{ column }},
                        {% endfor %} {{ copy }} as _copy,
                    {%- if plan.cluster %}
                            {{ duckdeck._quote(plan.cluster) }} as _unit,
                            count(*) as _rows,
                            sum({{ weight }}) as _sum,
                            max({{ duckdeck._quote(plan.population_size) }}) as _population
                        from {{ rows }}
                        group by all
                    {%- else %}
                            1 as _rows,
                            {{ weight }} as _sum,
                            {{ duckdeck._quote(plan.population_size) }} as _population
                        from {{ rows }}
                    {%- endif %}
                )
                {{ "group by " ~ (strata | join(", ")) if strata else "" }}
        )
{%- endmacro %}

{# Has the build say where the data put the design in doubt, and which figures lack an interval. #}
{% macro _report_design(plan, select) %}
    {% do duckdeck._report_rows(
        "got no interval, for want of degrees of freedom: "
        "the domain lies in one sampled unit, or in one a stratum",
        "estimate is not null and ci_lower is null",
        [],
        select,
        unit="figure",
    ) %}
    {% if plan.imputer %} {% do duckdeck._report_replacing(plan.imputer, select) %} {% endif %}
    {% set doubts = {} %}
    {% for role, names in [
        ("stratum", plan.strata),
        ("cluster", [plan.cluster] if plan.cluster else []),
    ] %}
        {% set tests = [] %}
        {% for name in names %}
            {% do tests.append(
                duckdeck._quote(name)
                ~ " is null"
                ~ (
                    " or trim(cast(" ~ duckdeck._quote(name) ~ " as varchar)) = ''"
                    if duckdeck._column(plan.input, name).type in ("VARCHAR", none)
                    else ""
                )
            ) %}
        {% endfor %}
        {% if tests %} {% do doubts.update({role: tests | join(" or ")}) %} {% endif %}
    {% endfor %}
    {% set rows = "(\n" ~ plan.input.select ~ "\n)" %}
    {% for role, test in doubts.items() %}
        {% do duckdeck._report_counts(
            "had a null or blank "
            ~ role
            ~ ", which is counted as one more "
            ~ role
            ~ ". Give each its own, or leave them out",
            "row",
            ("select count(*) as _count from " ~ rows ~ " where " ~ test,),
            "true",
            [],
            select,
        ) %}
    {% endfor %}
    {% if plan.weight and plan.population_size %}
        {% set query = (duckdeck._weights_against_population(plan, rows),) %}
        {% do duckdeck._report_counts(
            "lay in strata whose weights are too large for population_size, "
            "so the standard errors may be too small."
            ~ (
                " If units were subsampled within the clusters, leave population_size out"
                if plan.cluster
                else " Mend one of the two"
            ),
            "row",
            query,
            "_is_heavy",
            [],
            select,
        ) %}
        {% do duckdeck._report_counts(
            "lay in strata whose weights add up to far less than population_size. "
            "Check that the weights are not rescaled, and that the relation is not filtered",
            "row",
            query,
            "_is_light",
            [],
            select,
        ) %}
    {% endif %}
{% endmacro %}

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

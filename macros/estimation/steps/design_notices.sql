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

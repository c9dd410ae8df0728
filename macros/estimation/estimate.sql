{# Weighted totals, counts and means by domain, with standard errors that can count the
   imputation. #}
{% macro estimate(
    relation=none,
    totals=none,
    means=none,
    weight=none,
    strata=none,
    population_size=none,
    by=none,
    counts=none,
    cluster=none,
    single_unit="fail",
    confidence=0.95,
    interval=none,
    imputation=none,
    setup=none,
    variance_method=none,
    replicates=none,
    replicate=none,
    seed=none
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set input = duckdeck._read_input("estimate", relation, step="_source") %}
    {% set imputer = (
        duckdeck._imputer(input, imputation, setup)
        if imputation is not none or setup is not none
        else none
    ) %}
    {% set design = dict(
        weight=weight,
        strata=strata,
        cluster=cluster,
        population_size=population_size,
        single_unit=single_unit,
    ) %}
    {% set plan = duckdeck._estimation_plan(
        imputer.input if imputer else input,
        imputer,
        dict(
            design, totals=totals, means=means, counts=counts, by=by, replicate=replicate
        ),
    ) %}
    {# The analyst's own macro is written out once for each replicate. #}
    {% set usual_replicates = 30 if imputer and imputer.is_own else 200 %}
    {% do plan.update(
        variance=duckdeck._variance_method(plan, variance_method),
        seed=duckdeck._seed("estimate", seed),
        replicates=duckdeck._whole_argument(
            "estimate",
            "replicates",
            usual_replicates if replicates is none else replicates,
            20,
            2000,
        ),
    ) %}
    {% if plan.variance != "bootstrap" and (seed is not none or replicates is not none) %}
        {% do duckdeck._warn(
            "estimate",
            "seed and replicates serve only the bootstrap, so they are not used here. "
            ~ "The imputation's seed goes in setup.",
        ) %}
    {% endif %}
    {% do plan.update(
        critical_value=duckdeck._critical_value(
            confidence, interval or ("t" if replicate else "normal"), "_df"
        ),
        summary=dict(
            design,
            by=plan.by,
            strata=plan.strata,
            confidence=confidence,
            variance=plan.variance,
            imputation=imputer.name if imputer else none,
            setup=setup,
        ),
    ) %}
    {% set select = duckdeck._finish(
        plan, duckdeck._estimation_steps(plan), duckdeck._figure_rows(plan)
    ) %}
    {% do duckdeck._report_design(plan, select) %}
    {% if interval is none and not replicate %}
        {% do duckdeck._report_rows(
            "had under 5 degrees of freedom, "
            "for which the normal interval is far too narrow. Give interval='t'",
            "degrees_of_freedom < 5 and std_error > 0",
            [],
            select,
            unit="figure",
        ) %}
    {% endif %}
    {% do return(select) %}
{% endmacro %}

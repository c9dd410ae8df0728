{# The same rows, with each value of `columns` judged against the others of its group. #}
{% macro flag_outliers(
    relation=none,
    id=none,
    columns=none,
    by=none,
    method="hb",
    impute_at=none,
    exclude_at=none,
    ratio_to=none,
    previous=none,
    side="both",
    weight=none,
    where=none,
    skip_zeros=false,
    min_count=none,
    exponent=none,
    min_spread=none,
    sigma=none,
    start_centile=none,
    blank=false,
    prefix=none
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set input = duckdeck._identified(
        dict(duckdeck._read_input("flag_outliers", relation), allows_codes=true), id
    ) %}
    {% set plan = duckdeck._outlier_plan(
        input,
        previous,
        prefix,
        dict(
            columns=columns,
            by=by,
            method=method,
            impute_at=impute_at,
            exclude_at=exclude_at,
            ratio_to=ratio_to,
            side=side,
            weight=weight,
            where=where,
            skip_zeros=skip_zeros,
            min_count=min_count,
            exponent=exponent,
            min_spread=min_spread,
            sigma=sigma,
            start_centile=start_centile,
            blank=blank,
        ),
    ) %}
    {% set select = duckdeck._finish(
        plan,
        duckdeck._outlier_steps(plan),
        duckdeck._flagged_rows(plan),
        changes=(
            duckdeck._changes("flag_outliers: " ~ plan.method, plan.columns)
            if blank
            else none
        ),
    ) %}
    {% do duckdeck._report_outlier_doubts(plan, select) %}
    {% do return(select) %}
{% endmacro %}

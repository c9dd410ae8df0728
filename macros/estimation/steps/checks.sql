{% macro _estimation_checks(plan) -%}
    {%- set macro = plan.macro -%}
    {{
        duckdeck._no_rows(
            macro,
            "(select count(*) as _rows from _sample)",
            "_rows = 0",
            "relation has no rows.",
            count="'the'",
        )
    }}
    {%- if plan.weight %}
        and {{ duckdeck._sound_weight_column(plan.input, "_data", plan.weight) }}
    {%- endif %}
    {%- if not plan.input.columns and not plan.replicate and "replicate" not in (
        plan.by + plan.strata
    ) | map("lower") | list %}
        {#- If the relation lacks the column, the name falls through to the null outside. #}
        and (
            select
                {{
                    duckdeck._no_rows(
                        macro,
                        "_source",
                        "replicate is not null",
                        "row(s) have a replicate, and their copies would be added up. "
                        "Give replicate='replicate', or rename the column.",
                    )
                }}
            from (select cast(null as integer) as replicate)
        )
    {%- endif %}
    {%- if plan.imputer %}
        and
        {{ duckdeck._sound_imputation(plan.imputer, "_source", "_data", plan.variables + plan.by) }}
    {%- endif %}
    {%- for check in duckdeck._no_kept_codes("_data", plan.input, plan.variables) %}
        and {{ check }}
    {%- endfor %}
    {%- for name in duckdeck._quote_all(plan.variables) %}
        and {{
            duckdeck._no_rows(
                macro,
                "_data",
                "isfinite(cast(" ~ name ~ " as double)) is not true",
                "row(s) have a null, NaN or infinity in "
                ~ name
                ~ ". Impute them, or make them zero."
                ~ (
                    ""
                    if plan.imputer
                    else " To have the imputation counted, give its arguments as setup."
                ),
            )
        }}
    {%- endfor %}
    {%- for name in [plan.cluster, plan.replicate] if name %}
        and {{
            duckdeck._no_rows(
                macro,
                "_data",
                duckdeck._quote(name) ~ " is null",
                "row(s) have a null in " ~ duckdeck._quote(name) ~ ". Give each a value.",
            )
        }}
    {%- endfor %}
    {%- if plan.population_size %}
        and {{
            duckdeck._no_rows(
                macro,
                "_strata",
                "_has_population is not true",
                "stratum(s) have a population_size that is null, NaN or infinite, varies, "
                "or is under the number of sampled units. It is a count of units, or of clusters.",
            )
        }}
    {%- endif %}
    {%- if plan.cluster and plan.population_size and plan.variance != "design" %}
        and {{ duckdeck._few_missing_clusters(plan) }}
    {%- endif %}
    {%- if plan.single_unit == "fail" %}
        and {{
            duckdeck._no_rows(
                macro,
                "_strata",
                "_n = 1 and _fraction < 1",
                "stratum(s) have one sampled unit, which gives no variance. "
                "Merge them with others, or choose a rule with single_unit.",
            )
        }}
    {%- endif %}
    {%- if "_" ~ plan.variance ~ "_checks" in duckdeck %}
        and {{ duckdeck["_" ~ plan.variance ~ "_checks"](plan) }}
    {%- endif %}
{%- endmacro %}

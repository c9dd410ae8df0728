{# Checks estimate's arguments. An item is one statistic of one variable. #}
{% macro _estimation_plan(input, imputer, arguments) %}
    {% set macro = input.macro %}
    {% set items = [] %}
    {% for statistic in ["total", "mean", "count"] %}
        {% for name in duckdeck._names_argument(
            macro, statistic ~ "s", arguments[statistic ~ "s"]
        ) %}
            {% do items.append(
                {
                    "name": name,
                    "statistic": statistic,
                    "is_all": (statistic, name) == ("count", "*"),
                }
            ) %}
        {% endfor %}
    {% endfor %}
    {% if not items %}
        {% do duckdeck._refuse(macro, "give at least one column as totals, means or counts.") %}
    {% endif %}
    {% set plan = dict(
        arguments,
        macro=macro,
        input=input,
        imputer=imputer,
        figures=items,
        strata=duckdeck._names_argument(macro, "strata", arguments.strata),
        by=duckdeck._names_argument(macro, "by", arguments.by),
        has_fractions=arguments.population_size is not none
        or arguments.single_unit == "certainty",
        variables=items | rejectattr("is_all") | map(attribute="name") | unique | list,
    ) %}
    {# The analyst's own macro may add the columns that are estimated. #}
    {% set completed = dict(input, columns={}) if imputer and imputer.is_own else input %}
    {% do plan.update(completed=completed) %}
    {% do duckdeck._require_amounts(completed, "an estimate", plan.variables) %}
    {% for name in plan.by %} {% do duckdeck._column(completed, name) %} {% endfor %}
    {% for name in plan.strata %} {% do duckdeck._column(input, name) %} {% endfor %}
    {% if plan.weight is none and plan.population_size is none %}
        {% do duckdeck._refuse(
            macro,
            "weight must be a column's name. For rows that are not weighted, "
            "give a column of ones, or population_size.",
        ) %}
    {% endif %}
    {% do duckdeck._number_argument(input, "weight", plan.weight, required=false) %}
    {% do duckdeck._number_argument(
        input, "population_size", plan.population_size, required=false
    ) %}
    {% do duckdeck._column_argument(input, "cluster", plan.cluster, required=false) %}
    {% do duckdeck._column_argument(input, "replicate", plan.replicate, required=false) %}
    {% do duckdeck._refuse_output_names(
        macro,
        plan.by,
        [
            "variable",
            "statistic",
            "estimate",
            "std_error",
            "cv",
            "ci_lower",
            "ci_upper",
            "naive_std_error",
            "variance_method",
            "degrees_of_freedom",
            "records",
        ],
    ) %}
    {% set statuses = [] %}
    {% for name in input.columns if name.endswith('imputation_status') %}
        {% do statuses.append(name) %}
    {% endfor %}
    {% do plan.update(statuses=statuses, is_completed="imputed_columns" in input.columns) %}
    {% do duckdeck._judge_design(plan) %}
    {% do return(plan) %}
{% endmacro %}

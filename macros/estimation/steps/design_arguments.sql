{# Refuses arguments that do not go together, and warns of those that may mislead. #}
{% macro _judge_design(plan) %}
    {% set macro, input, imputer = plan.macro, plan.input, plan.imputer %}
    {% set replicate, single_unit = plan.replicate, plan.single_unit %}
    {% if single_unit not in ("fail", "certainty", "adjust") %}
        {% do duckdeck._refuse(
            macro,
            "single_unit must be 'fail', 'certainty' or 'adjust', not "
            ~ (single_unit | pprint)
            ~ ".",
        ) %}
    {% elif imputer and (replicate or single_unit == "adjust") %}
        {% do duckdeck._refuse(
            macro,
            "imputation goes with neither replicate nor single_unit='adjust'. Leave one out, "
            "or merge the strata of one unit.",
        ) %}
    {% elif not replicate and "replicate" in input.columns and "replicate" not in (
        plan.by + plan.strata
    ) | map("lower") | list %}
        {% do duckdeck._refuse(
            macro,
            "the relation has a column 'replicate', and its copies would be added up."
            ~ " Give replicate='replicate' for a multiple imputation, or rename the column.",
        ) %}
        {% elif "cell_level" in input.columns and plan.by and not plan.cluster %}
        {% do duckdeck._warn(
            "estimate", "if these are area weights, give the records' id as cluster."
        ) %}
    {% endif %}
    {% set used = (plan.by + plan.strata) | map("lower") | list %}
    {% for name in duckdeck._usual_copy_numbers()
        if name in input.columns and name not in used and not replicate %}
        {% do duckdeck._warn(
            "estimate",
            "if '"
            ~ input.columns[name].name
            ~ "' numbers the copies of a multiple imputation,"
            ~ " they are being added up. Give it as replicate.",
        ) %}
    {% endfor %}
    {% if plan.statuses and not replicate %}
        {% do duckdeck._warn(
            "estimate",
            "these standard errors take imputed values (see "
            ~ (plan.statuses | join(", "))
            ~ ") as observed, and are too small. Give the relation as it was before, "
            "with its imputation and setup.",
        ) %}
    {% endif %}
    {% if plan.is_completed and not replicate %}
        {% do duckdeck._warn(
            "estimate",
            "these standard errors take imputed values (see imputed_columns) as observed, and are "
            "too small. Call complete with replicates=20, and give replicate='replicate' here.",
        ) %}
    {% endif %}
    {% if imputer %}
        {% set how = imputer.description %}
        {% set crossed = (
            plan.strata
            | map("lower")
            | reject("in", imputer.levels[0] | map("lower") | list)
            | list
        ) %}
        {% if crossed and not (imputer.is_own or how.match_on or how.weight or how.scale_by) %}
            {% do duckdeck._warn(
                "estimate",
                "donors cross the strata in "
                ~ (crossed | join(", "))
                ~ " whatever their weight, which may bias"
                ~ " the estimates by far more than their standard errors. "
                "Put the strata among the cells, or use method='random' with weight.",
            ) %}
        {% endif %}
        {% do duckdeck._refuse_imputed(
            macro,
            imputer.impute,
            "the design",
            (plan.strata + [plan.weight, plan.cluster, plan.population_size])
            | select
            | list,
        ) %}
    {% endif %}
{% endmacro %}

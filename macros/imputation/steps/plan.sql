{# Checks the arguments that imputations share, and gathers them. Any but id and impute may be
   absent. `added` are the audit columns that the method adds beside imputation_status. #}
{% macro _filling_plan(macro, relation, arguments, added=[]) %}
    {% set impute = duckdeck._names_argument(macro, "impute", arguments.impute, true) %}
    {% set scale_by = arguments.get("scale_by") %}
    {% do duckdeck._text_argument(macro, "scale_by", scale_by, "a column's name", false) %}
    {% set plan = duckdeck._donor_plan(macro, relation, arguments) %}
    {% set input = plan.input %}
    {% set scale = [scale_by] if scale_by else [] %}
    {% for argument, names in [
        ("id", input.id_columns),
        ("cells", plan.cell_columns),
        ("scale_by", scale),
    ] %}
        {% do duckdeck._refuse_imputed(macro, impute, argument, names) %}
    {% endfor %}
    {% for name in impute + scale %} {% do duckdeck._column(input, name) %} {% endfor %}
    {% set prefix = duckdeck._prefix(
        input, arguments.get("prefix"), added + ["imputation_status"], may_number=true
    ) %}
    {% do plan.summary.update(impute=impute, scale_by=scale_by, prefix=prefix) %}
    {% do plan.update(
        impute=impute,
        scale_by=scale_by,
        prefix=prefix,
        is_numbered=prefix and arguments.get("prefix") is none,
        amounts=impute + scale,
        status=duckdeck._quote(prefix ~ "imputation_status"),
        gaps=duckdeck._gaps(
            input, impute, arguments.get("recipients"), arguments.get("keep_observed")
        ),
    ) %}
    {# The arguments as they were settled, so that the report can repeat the call whatever the vars
       are by then. #}
    {% set settled = dict(
        prefix=prefix,
        recipients=plan.gaps.recipients,
        cells=plan.levels[0],
        collapse=plan.levels[1:],
    ) %}
    {% do plan.update(setup=dict(arguments)) %}
    {% for name in arguments if name in settled %}
        {% do plan.setup.update({name: settled[name]}) %}
    {% endfor %}
    {% do return(plan) %}
{% endmacro %}

{% macro _refuse_imputed(macro, impute, argument, names) %}
    {% for name in names if name | lower in impute | map('lower') | list %}
        {% do duckdeck._refuse(
            macro,
            "'"
            ~ name
            ~ "' is in both impute and "
            ~ argument
            ~ ", but a value that is being filled cannot also choose or scale the donor."
            ~ " Remove it from one, or fill it first in a call of its own.",
        ) %}
    {% endfor %}
{% endmacro %}

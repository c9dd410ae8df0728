{# Refuses work that would run for many hours. Each check stands in the step before that work. #}
{% macro _within_limit(macro, work, name, usual, message) %}
    {% set limit = duckdeck._whole_argument(macro, "the var " ~ name, var(name, usual), 1) %}
    {% do return(
        duckdeck._no_rows(
            macro,
            "(" ~ work ~ ")",
            "_work > " ~ limit,
            message
            ~ " The limit is "
            ~ limit
            ~ "; to raise it, set the var "
            ~ name
            ~ ".",
            count="cast(max(_work) as bigint)",
        )
    ) %}
{% endmacro %}

{% macro _few_replicate_rows(macro, step, replicates) %}
    {% do return(
        duckdeck._within_limit(
            macro,
            "select count(*) * 1e0 * " ~ replicates ~ " as _work from " ~ step,
            "duckdeck_max_replicate_rows",
            2000000000,
            "rows x replicates are too many. Use fewer replicates, or a sample of the rows.",
        )
    ) %}
{% endmacro %}

{# The variance estimators that are valid for the imputation, the default first; then the choice. #}
{% macro _variance_method(plan, variance) %}
    {% set imputer = plan.imputer %}
    {% set valid = ["rubin" if plan.replicate else "design"] %}
    {% set reason = "give the imputation too, or leave variance_method out" %}
    {% if imputer %}
        {% set valid = imputer.description.variance_methods %}
        {% set reason = (
            "the jackknife and the bootstrap misjudge nearest or previous donors, and max_uses"
            if imputer.is_matched
            else "this imputation has no such closed form"
        ) %}
        {% set imputed = imputer.impute | map("lower") | list %}
        {% set counted = (
            plan.figures
            | selectattr("statistic", "eq", "count")
            | map(attribute="name")
            | list
            if imputer.is_pooled
            else []
        ) %}
        {% for name in counted if name | lower in imputed %}
            {% do duckdeck._refuse(
                plan.macro,
                "a "
                ~ imputer.description.method
                ~ " makes every imputed '"
                ~ name
                ~ "' non-zero, so its count is biased. Use a hot deck.",
            ) %}
        {% endfor %}
        {% if plan.cluster %}
            {% set valid = valid | reject("eq", "donor_reuse") | list %}
            {% set reason = (
                (reason ~ "; and " if not valid else "")
                ~ "donor_reuse takes donors as independent, which a cluster's are not"
                if not valid or variance == "donor_reuse"
                else reason
            ) %}
        {% endif %}
        {% if plan.by | map("lower") | select("in", imputed) | list %}
            {% set valid = valid | select("eq", "bootstrap") | list %}
            {% set reason = (
                reason ~ "; and only the bootstrap allows for an imputed column in by"
            ) %}
        {% endif %}
    {% endif %}
    {% if not valid %}
        {% do duckdeck._refuse(
            plan.macro,
            "no estimator here is valid for this imputation: "
            ~ reason
            ~ ". Use method='deck' or 'random' in finer cells"
            ~ ("." if plan.cluster else ", or a plain hot_deck."),
        ) %}
    {% elif variance is not none and variance not in valid %}
        {% do duckdeck._refuse(
            plan.macro,
            "variance_method="
            ~ (variance | pprint)
            ~ " is not valid here: "
            ~ reason
            ~ ". Use '"
            ~ (valid | join("' or '"))
            ~ "'.",
        ) %}
    {% endif %}
    {% do return(variance or valid[0]) %}
{% endmacro %}

{# For each part, by its name in lower case: when it is `kept`, its `weight` and its bounds. #}
{% macro _prorating_terms(parts, options) %}
    {% set keep = duckdeck._by_part(
        parts, "keep", options.keep, "conditions", "'wages_were_reported'"
    ) %}
    {% set weights = duckdeck._by_part(parts, "weights", options.weights, "numbers", 2) %}
    {% set lows = duckdeck._bound_by_part(parts, "lower_bound", options.lower_bound) %}
    {% set highs = duckdeck._bound_by_part(parts, "upper_bound", options.upper_bound) %}
    {% set terms = {} %}
    {% for part in parts %}
        {% set key = part | lower %}
        {% set weight, low, high = weights.get(key, 1), lows.get(key), highs.get(key) %}
        {% do duckdeck._real_argument(
            "prorate", "the weight of '" ~ part ~ "'", weight, 1e-9, 1e9
        ) %}
        {% if low is not none and high is not none and low > high %}
            {% do duckdeck._refuse(
                "prorate",
                "lower_bound is above upper_bound for '" ~ part ~ "'. Swap them.",
            ) %}
        {% endif %}
        {% set may_flip = low is not none and low < 0 %}
        {% if may_flip and options.method == "scaling" %}
            {% do duckdeck._refuse(
                "prorate",
                "scaling never changes a sign, so lower_bound cannot be negative. "
                "Use method='basic'.",
            ) %}
        {% endif %}
        {% set kept = (
            duckdeck._expression(
                duckdeck._condition_argument(
                    "prorate", "keep of '" ~ part ~ "'", keep[key], true
                )
            )
            ~ " is true"
            if key in keep
            else none
        ) %}
        {% do terms.update(
            {key: dict(kept=kept, weight=weight, low=low, high=high, may_flip=may_flip)}
        ) %}
    {% endfor %}
    {% do return(terms) %}
{% endmacro %}

{% macro _by_part(parts, argument, given, meaning, example) %}
    {% if given is not none and given is not mapping %}
        {% do duckdeck._refuse(
            "prorate",
            argument
            ~ " must map parts to "
            ~ meaning
            ~ ", as in {'wages': "
            ~ example
            ~ "}.",
        ) %}
    {% endif %}
    {% set values = {} %}
    {% for name in duckdeck._names_argument("prorate", argument, (given or {}).keys()) %}
        {% if name | lower not in parts | map("lower") | list %}
            {% do duckdeck._refuse(
                "prorate",
                argument
                ~ " names '"
                ~ name
                ~ "', which is not in parts."
                ~ duckdeck._did_you_mean(name, parts),
            ) %}
        {% endif %}
        {% do values.update({name | lower: given[name]}) %}
    {% endfor %}
    {% do return(values) %}
{% endmacro %}

{% macro _bound_by_part(parts, argument, given) %}
    {% set listed = given if given is none or given is mapping else {}.fromkeys(parts, given) %}
    {% set bounds = duckdeck._by_part(parts, argument, listed, "numbers", 1) %}
    {% for bound in bounds.values() %}
        {% do duckdeck._real_argument("prorate", argument, bound) %}
    {% endfor %}
    {% do return(bounds) %}
{% endmacro %}

{# An aggregate over a form's rounded parts. A ratio may miss its bound by a double's noise. #}
{% macro _breaks_a_bound(plan) %}
    {% set ratio = "cast(_amount as double) * 1e9 / cast(nullif(_part, 0) as double)" %}
    {% set tests = [] %}
    {% for part in plan.parts %}
        {% set terms, position = plan.terms[part | lower], loop.index %}
        {% set sides = [(" < ", terms.low, -1e-14), (" > ", terms.high, 1e-14)] %}
        {% for sign, bound, noise in sides if bound is not none %}
            {% do tests.append(
                "_position = "
                ~ position
                ~ " and "
                ~ ratio
                ~ sign
                ~ duckdeck._double(bound + noise * bound | abs)
            ) %}
        {% endfor %}
    {% endfor %}
    {% do return("bool_or(" ~ tests | join("\n            or ") ~ ")" if tests else "false") %}
{% endmacro %}

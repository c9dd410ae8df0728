{# Checks on the arguments that say how a donor is chosen. #}
{% macro _matching_method(macro, method, match_on, weight) %}
    {% set methods = ["nearest", "previous", "deck", "random"] %}
    {% set method = method if method is not none else "nearest" if match_on else "deck" %}
    {% if method not in methods %}
        {% do duckdeck._refuse(
            macro,
            "there is no method '"
            ~ method
            ~ "'."
            ~ duckdeck._did_you_mean(method, methods)
            ~ " Use one of: "
            ~ (methods | join(", "))
            ~ ".",
        ) %}
    {% elif weight and method != "random" %}
        {% do duckdeck._refuse(
            macro,
            "method '" ~ method ~ "' takes no weight. Remove it, or use method='random'.",
        ) %}
    {% elif method in ("nearest", "previous") and not match_on %}
        {% do duckdeck._refuse(macro, "method '" ~ method ~ "' needs match_on.") %}
    {% elif method in ("deck", "random") and match_on %}
        {% do duckdeck._warn(macro, "method '" ~ method ~ "' does not use match_on.") %}
    {% endif %}
    {% do return(method) %}
{% endmacro %}

{% macro _match_weights(macro, weights, match_on, method) %}
    {% if weights is none %} {% do return([1] * match_on | length) %} {% endif %}
    {% if method != "nearest" or match_on | length < 2 %}
        {% do duckdeck._refuse(
            macro, "match_weights needs method 'nearest' and several match_on columns."
        ) %}
    {% endif %}
    {% set listed = weights | list if weights is iterable and weights is not mapping else [] %}
    {% if weights is mapping %}
        {% for name in weights if name not in match_on %}
            {% do duckdeck._refuse(
                macro, "match_weights names '" ~ name ~ "', which is not in match_on."
            ) %}
        {% endfor %}
        {% for name in match_on %} {% do listed.append(weights.get(name, 1)) %} {% endfor %}
    {% endif %}
    {% for weight in listed or [none] %}
        {% if listed | length != match_on | length or not duckdeck._is_finite_number(
            weight
        ) or weight <= 0 %}
            {% do duckdeck._refuse(
                macro,
                "match_weights must hold one positive number for each match_on column.",
            ) %}
        {% endif %}
    {% endfor %}
    {% do return(listed) %}
{% endmacro %}

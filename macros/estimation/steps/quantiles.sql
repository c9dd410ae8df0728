{# SQL for the number of standard errors on each side of an interval. #}
{% macro _critical_value(confidence, interval, df) %}
    {% if not duckdeck._is_finite_number(confidence) or not 0.5 <= confidence <= 0.999 %}
        {% do duckdeck._refuse(
            "estimate",
            "confidence must be from 0.5 to 0.999, such as 0.95, not "
            ~ (confidence | pprint)
            ~ ".",
        ) %}
    {% elif interval not in ("normal", "t") %}
        {% do duckdeck._refuse(
            "estimate",
            "interval must be 'normal' or 't', not " ~ (interval | pprint) ~ ".",
        ) %}
    {% endif %}
    {% set z = duckdeck._normal_quantile(confidence) %}
    {% if interval == "normal" %} {% do return(z ~ "e0") %} {% endif %}

    {# Exact for 1 and 2 degrees of freedom, and from 10 on Fisher's expansion (Abramowitz and
       Stegun 26.7.5). #}
    {% set terms = [
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    ] %}
    {% set series = [z] %}
    {% for term in terms %}
        {% do series.append(term ~ " / pow(nullif(" ~ df ~ ", 0), " ~ loop.index ~ ")") %}
    {% endfor %}
    {% set cases = {
        "= 1": "tan(pi() * " ~ confidence ~ " / 2)",
        "= 2": confidence * (2 / (1 - confidence**2)) ** 0.5 ~ "e0",
        ">= 10": series | join(" + "),
        ">= 0.05": duckdeck._small_t_quantile(confidence, z, df),
    } %}
    {% set whens = [] %}
    {% for test, value in cases.items() %}
        {% do whens.append("when " ~ df ~ " " ~ test ~ " then " ~ value) %}
    {% endfor %}
    {% do return("case " ~ whens | join("\n        ") ~ " end") %}
{% endmacro %}

{# Newton's method on the normal integral from -z to z, which is a series of positive terms. #}
{% macro _normal_quantile(confidence) %}
    {% set state = namespace(z=0, term=0, sum=0) %}
    {% for _ in range(20) %}
        {% set state.term = state.z %}
        {% set state.sum = 0 %}
        {% for k in range(1, 60) %}
            {% set state.sum = state.sum + state.term %}
            {% set state.term = state.term * state.z**2 / (2 * k + 1) %}
        {% endfor %}
        {% set density = (
            2.718281828459045 ** (-(state.z**2) / 2) / (2 * 3.141592653589793) ** 0.5
        ) %}
        {% set state.z = state.z + confidence / 2 / density - state.sum %}
    {% endfor %}
    {% do return(state.z | round(12)) %}
{% endmacro %}

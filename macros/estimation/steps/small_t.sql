{# SQL for Student's quantile under 10 degrees of freedom, which Rubin's rules make fractional.

   t itself explodes toward 0, but h = df ln(1 + t^2 / df) is smooth in s = df / (df + 1).
   So h is solved for at 14 Chebyshev points, and the polynomial through them is written out. #}
{% macro _small_t_quantile(confidence, z, df) %}
    {% set points = [
        0.003,
        0.026,
        0.07,
        0.133,
        0.213,
        0.304,
        0.404,
        0.505,
        0.605,
        0.696,
        0.776,
        0.839,
        0.884,
        0.906,
    ] %}
    {% set state = namespace(differences=[], sql="0") %}
    {% for s in points %}
        {% do state.differences.append(duckdeck._t_exponent(1 - confidence, s / (1 - s), z**2)) %}
    {% endfor %}
    {% set coefficients = [] %}
    {% for order in range(1, points | length + 1) %}
        {% set lower = state.differences %}
        {% do coefficients.append(lower[0]) %}
        {% set state.differences = [] %}
        {% for n in range(lower | length - 1) %}
            {% do state.differences.append(
                (lower[n + 1] - lower[n]) / (points[n + order] - points[n])
            ) %}
        {% endfor %}
    {% endfor %}
    {% for n in range(points | length) | reverse %}
        {% set state.sql = "%.12e + (%s / (%s + 1) - %s) * (%s)" | format(
            coefficients[n], df, df, points[n], state.sql
        ) %}
    {% endfor %}
    {% do return("sqrt(" ~ df ~ " * (exp((" ~ state.sql ~ ") / " ~ df ~ ") - 1))") %}
{% endmacro %}

{# Newton's method for h. The two tails are the incomplete beta function of df / 2 and 1 / 2, at
   exp(-h / df). #}
{% macro _t_exponent(tails, df, start) %}
    {% set a = df / 2 %}
    {% set beta = duckdeck._beta_integral(a, 0.5, 0.5) + duckdeck._beta_integral(0.5, a, 0.5) %}
    {% set state = namespace(h=start) %}
    {% for _ in range(9) %}
        {% set x = 2.718281828459045 ** (-state.h / df) %}
        {% set power = 2.718281828459045 ** (-state.h / 2) %}
        {% set area = (
            duckdeck._beta_integral(a, 0.5, x, power)
            if x < 0.5
            else beta - duckdeck._beta_integral(0.5, a, 1 - x)
        ) %}
        {% set state.h = state.h + (area - tails * beta) * df * (1 - x) ** 0.5 / power %}
    {% endfor %}
    {% do return(state.h) %}
{% endmacro %}

{# The integral of u^(a - 1) (1 - u)^(b - 1) from 0 to x, for x up to a half. `power` is x^a, where
   x underflows. #}
{% macro _beta_integral(a, b, x, power=none) %}
    {% set state = namespace(term=1, sum=0) %}
    {% for k in range(50) %}
        {% set state.sum = state.sum + state.term / (a + k) %}
        {% set state.term = state.term * x * (k + 1 - b) / (k + 1) %}
    {% endfor %}
    {% do return(state.sum * (power or x**a)) %}
{% endmacro %}

{# Which values an imputation is to fill, as SQL over the input's columns.

   `lacks` has a condition for each of `impute`, and `rows` is true where any of them is.
   `replaces` says that observed values of those rows go too. #}
{% macro _gaps(input, impute, recipients, keep_observed) %}
    {% set recipients = duckdeck._condition_argument(input.macro, "recipients", recipients) %}
    {% if keep_observed is not none and keep_observed is not boolean %}
        {% do duckdeck._refuse(
            input.macro,
            "keep_observed must be true or false, not " ~ (keep_observed | pprint) ~ ".",
        ) %}
    {% endif %}
    {% set replaces = recipients is not none and not keep_observed %}
    {% set open, lacks = [], [] %}
    {% for name in impute %}
        {% set code = duckdeck._code_column(input, name) %}
        {% set tests = ([] if replaces else [duckdeck._quote(name) ~ " is null"]) + (
            [code ~ " is null"] if code else []
        ) %}
        {% do open.append(tests | join(" and ")) %}
        {% do lacks.append(
            "("
            ~ (
                ([duckdeck._expression(recipients) ~ " is true"] if recipients else [])
                + tests
            )
            | join(" and ") ~ ")"
        ) %}
    {% endfor %}
    {% set any_open = open | join(" or ") if "" not in open else none %}
    {% do return(
        {
            "recipients": recipients,
            "replaces": replaces,
            "is_unasked": replaces and keep_observed is none,
            "lacks": lacks,
            "rows": (
                duckdeck._expression(recipients) ~ " and (" ~ any_open ~ ")"
                if recipients and any_open
                else recipients or any_open
            ),
        }
    ) %}
{% endmacro %}

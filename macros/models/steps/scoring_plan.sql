{# Applies a table of coefficients. Its terms are read while compiling; its numbers stay in SQL. #}
{% macro _scoring_plan(macro, relation, id, coefficients, outcome, seed) %}
    {% set input = duckdeck._identified(duckdeck._read_input(macro, relation), id) %}
    {% set model = duckdeck._read_input(macro, coefficients, "coefficients") %}
    {% if outcome is not none %}
        {% do model.update(
            select="select * from ("
            ~ model.select
            ~ "\n) where outcome = "
            ~ duckdeck._literal(outcome)
        ) %}
    {% endif %}
    {% set plan = {
        "macro": macro,
        "id": input.id,
        "input": input,
        "model": model,
        "seed": duckdeck._seed(macro, seed),
        "has_replicates": "replicate" in model.columns,
        "terms": [],
        "numbers": [],
        "categories": {},
    } %}
    {% if not duckdeck._is_readable(model) %} {% do return(plan) %} {% endif %}
    {% for name in [
        "term",
        "estimate",
        "variable",
        "level",
        "levels",
        "outcome",
        "link",
        "format_version",
    ] %}
        {% do duckdeck._column(model, name) %}
    {% endfor %}

    {# A table that went through a CSV file has nulls for its empty text. #}
    {% set found = run_query(
        "select term, coalesce(cast(variable as varchar), ''), "
        "coalesce(cast(levels as varchar), ''), link, format_version, "
        ~ "count(*) - count(distinct "
        ~ ("replicate" if plan.has_replicates else "0")
        ~ "), "
        ~ "count(*) - count(*) filter (where isfinite(estimate)), min(outcome), min("
        ~ ("replicate" if plan.has_replicates else "0")
        ~ ") "
        ~ "from (\n"
        ~ model.select
        ~ "\n) group by 1, 2, 3, 4, 5 order by 2, 1"
    ).rows %}
    {% if not found and outcome is not none %}
        {% do duckdeck._refuse(
            macro,
            "the coefficients have no outcome '"
            ~ outcome
            ~ "'. See their column outcome; case matters.",
        ) %}
    {% elif not found or found[0][0] != "intercept" %}
        {% do duckdeck._refuse(
            macro, "the coefficients have no intercept. Give a whole table from a fit."
        ) %}
    {% endif %}
    {% for term, variable, levels, link, version, repeats, gaps, _, _ in found %}
        {% if version != 1 or link not in ("logit", "identity") %}
            {% do duckdeck._refuse(
                macro,
                "the coefficients are in a format that this version does not know. "
                "Upgrade duckdeck.",
            ) %}
        {% elif repeats or link != found[0][3] or term in plan.terms | map(
            attribute="name"
        ) | list %}
            {% do duckdeck._refuse(
                macro,
                "the coefficients hold more than one model: '"
                ~ term
                ~ "' does not fit in. Choose one with outcome.",
            ) %}
        {% elif gaps %}
            {% do duckdeck._refuse(
                macro,
                "the estimate of '" ~ term ~ "' is null or infinite. Fit the model again.",
            ) %}
        {% endif %}
        {% set column = duckdeck._column(input, variable) if variable else none %}
        {% if levels %} {% do plan.categories.update({variable: fromjson(levels)}) %}
        {% elif variable %}
            {% do duckdeck._require_numbers(
                input, "the model", [] if column.kind == "boolean" else [variable]
            ) %}
            {% do plan.numbers.append(variable) %}
        {% endif %}
        {# The level is read from the term, which no file reader takes for a number. #}
        {% do plan.terms.append(
            {
                "name": term,
                "variable": variable,
                "level": term[variable | length + 1 :] if levels else none,
            }
        ) %}
    {% endfor %}
    {% do return(
        dict(
            plan,
            is_logistic=found[0][3] == "logit",
            outcome=found[0][7],
            has_full_fit=found[0][8] == 0,
        )
    ) %}
{% endmacro %}

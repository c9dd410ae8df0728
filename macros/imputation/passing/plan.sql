{# hot_deck's `edits`: for each, SQL for a row that `fails` it, and the `gaps` that it reads. #}
{% macro _donor_edits(plan, edits, parsed) %}
    {% if edits is none %} {% do return([]) %} {% endif %}
    {% if plan.max_uses or plan.method == "previous" %}
        {% do duckdeck._refuse(
            plan.macro,
            "edits cannot be used with "
            ~ ("max_uses" if plan.max_uses else "method 'previous'")
            ~ ". Leave one of them out.",
        ) %}
    {% elif edits is not mapping or not edits %}
        {% do duckdeck._refuse(
            plan.macro, "edits must map names to conditions, as in {'no_loss': 'x >= 0'}."
        ) %}
    {% endif %}
    {% set listed = [] %}
    {% for name, edit in edits.items() %}
        {% set check = duckdeck._condition_argument(
            plan.macro,
            "the check of '" ~ name ~ "'",
            edit.get("check") if edit is mapping else edit,
            true,
        ) %}
        {% set reads = (
            parsed[name] | map("lower") | list
            if parsed
            else duckdeck._names_in(check) | sum(start=[])
        ) %}
        {% set gaps = [] %}
        {% for column in plan.impute %}
            {% if column | lower in reads %}
                {% do gaps.append("_duckdeck_lacks_" ~ loop.index) %}
            {% endif %}
        {% endfor %}
        {% set known = [] %}
        {% for key in reads | unique if not parsed and duckdeck._code_column(plan.input, key)
            and key ~ '_kept_code' not in reads %}
            {% do known.append(duckdeck._code_column(plan.input, key) ~ " is null") %}
        {% endfor %}
        {% do listed.append(
            {
                "fails": (known + [duckdeck._expression(check) ~ " is false"])
                | join(" and "),
                "gaps": gaps,
            }
        ) %}
    {% endfor %}
    {% do return(listed) %}
{% endmacro %}

{# True for a row that fails an edit. One that is null, or reads a kept code, is not judged. #}
{% macro _fails_an_edit(plan) %}
    {% do return("(" ~ plan.edits | map(attribute="fails") | join("\n        or ") ~ ")") %}
{% endmacro %}

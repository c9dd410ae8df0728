{# A donor plan, with what the steps need to match the rows that meet `recipients`. #}
{% macro _matching_plan(plan, recipients, arguments) %}
    {% set macro, input = plan.macro, plan.input %}
    {% set has_donor_relation = arguments.donor_relation is not none %}
    {% set donor_input = (
        duckdeck._identified(
            dict(
                duckdeck._read_input(macro, arguments.donor_relation, "donor_relation"),
                allows_codes=true,
            ),
            input.id_columns,
        )
        if has_donor_relation
        else input
    ) %}
    {% set match_on = duckdeck._names_argument(macro, "match_on", arguments.match_on) %}
    {% set method = duckdeck._matching_method(macro, arguments.method, match_on, plan.weight) %}
    {% set match_on = match_on if method in ("nearest", "previous") else [] %}
    {% set max_uses = arguments.get("max_uses") %}
    {% set settled = {
        "recipients": recipients,
        "method": method,
        "match_on": match_on,
        "match_weights": duckdeck._match_weights(
            macro, arguments.match_weights, match_on, method
        ),
        "max_uses": (
            none
            if max_uses is none
            else duckdeck._whole_argument(macro, "max_uses", max_uses, 1)
        ),
        "seed": duckdeck._seed(macro, arguments.seed),
    } %}

    {% do duckdeck._require_numbers(donor_input, "weight", [plan.weight] if plan.weight else []) %}
    {% do duckdeck._require_alike(input, donor_input, plan.cell_columns + match_on) %}
    {% if method == "nearest" and match_on | length == 1 and duckdeck._column(
        input, match_on[0]
    ).kind in ("text", "other") %}
        {% do duckdeck._refuse(
            macro,
            "match_on column '"
            ~ match_on[0]
            ~ "' is "
            ~ duckdeck._column(input, match_on[0]).type
            ~ ", which has no nearest value. Cast it to a number, or move it to cells.",
        ) %}
    {% endif %}
    {% for name in match_on if method == "previous" %}
        {% set type = duckdeck._column(input, name).type or "" %}
        {% set labels = type[6:-2].split("', '") if type.startswith("ENUM(") else [] %}
        {% if labels != labels | sort(case_sensitive=true) %}
            {% do duckdeck._warn(
                macro,
                "'"
                ~ name
                ~ "' is sorted as text, and not in the order of its categories. "
                "For that order, match on a column of their numbers.",
            ) %}
        {% endif %}
    {% endfor %}
    {% do return(
        dict(
            plan,
            summary=dict(plan.summary, **settled),
            donor_input=donor_input,
            has_donor_relation=has_donor_relation,
            variables=duckdeck._numbered("_match", match_on | length),
            donor_conditions=[],
            recipient_conditions=[],
            **settled
        )
    ) %}
{% endmacro %}

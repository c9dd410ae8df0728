{# What hot_deck and two_stage_impute share: a matching plan with rules that copy and scale. #}
{% macro _hot_deck_plan(macro, relation, arguments, added=[]) %}
    {% set filling = duckdeck._filling_plan(macro, relation, arguments, ["donor_id"] + added) %}
    {% set plan = duckdeck._matching_plan(filling, filling.gaps.rows, arguments) %}
    {% do duckdeck._refuse_imputed(macro, plan.impute, "match_on", plan.match_on) %}
    {% do duckdeck._require_numbers(
        plan.input, "scale_by", [plan.scale_by] if plan.scale_by else []
    ) %}
    {% do duckdeck._require_alike(plan.input, plan.donor_input, plan.amounts) %}

    {% do plan.donor_conditions.extend(duckdeck._has_values(plan.donor_input, plan.impute)) %}
    {% if plan.scale_by %}
        {% do plan.donor_conditions.append(
            duckdeck._known_value(plan.donor_input, plan.scale_by) ~ " != 0"
        ) %}
        {% do plan.recipient_conditions.extend(duckdeck._has_values(plan.input, [plan.scale_by])) %}
        {% for name in plan.impute if duckdeck._column(plan.input, name).kind == 'text' %}
            {% do duckdeck._warn(
                macro, "'" ~ name ~ "' is text, so it is copied and not scaled."
            ) %}
        {% endfor %}
    {% endif %}
    {% do plan.setup.update(method=plan.method, match_on=plan.match_on, seed=plan.seed) %}
    {% do return(dict(plan, rules=duckdeck._hot_deck_rules(plan))) %}
{% endmacro %}

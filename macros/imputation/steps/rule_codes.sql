{# No rule may read or overwrite a kept missing code, unless the rules look at the code's own
   column. #}
{% macro _rules_spare_codes(plan) %}
    {% set rules, key, input, donor_input = (
        plan.rules,
        duckdeck._quote(plan.id),
        plan.input,
        plan.donor_input,
    ) %}
    {% set checks = [] %}
    {% set replaced = rules | selectattr("role", "eq", "replaces") | map(attribute="name") | list %}
    {% for role, side, step, written in [
        ('recipient', input, '_input', replaced),
        ('donor', donor_input, '_donor_input', []),
    ]
        if side.columns %}
        {% set read = duckdeck._columns_read(rules, side, role) %}
        {% for name in (read + written) | unique
            if duckdeck._code_column(side, name)
            and (name ~ '_kept_code') | lower not in read | map('lower') | list %}
            {% do checks.append(
                duckdeck._no_rows(
                    "apply_rules",
                    step,
                    duckdeck._code_column(side, name)
                    ~ " is not null and "
                    ~ key
                    ~ " in (select "
                    ~ role
                    ~ "_id from _matches)",
                    role
                    ~ "(s) hold a kept missing code in "
                    ~ duckdeck._quote(name)
                    ~ ". Leave them out of the matches, or have the rules test "
                    ~ role
                    ~ "."
                    ~ duckdeck._code_column(side, name)
                    ~ ".",
                )
            ) %}
        {% endfor %}
    {% endfor %}
    {% do return(checks) %}
{% endmacro %}

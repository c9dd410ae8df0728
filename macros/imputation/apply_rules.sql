{# Every row of the relation, with `rules` applied to those that `matches` gives a donor. #}
{% macro apply_rules(
    relation=none,
    matches=none,
    id=none,
    rules=none,
    donor_relation=none,
    new_columns=none,
    prefix=none
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set input = duckdeck._identified(
        dict(duckdeck._read_input("apply_rules", relation), allows_codes=true), id
    ) %}
    {% set pairs = duckdeck._read_input("apply_rules", matches, "matches") %}
    {% set donor_input = (
        input
        if donor_relation is none
        else duckdeck._identified(
            dict(
                duckdeck._read_input("apply_rules", donor_relation, "donor_relation"),
                allows_codes=true,
            ),
            id,
        )
    ) %}
    {% do duckdeck._require_alike(input, pairs, [input.id], ["recipient_id"]) %}
    {% do duckdeck._require_alike(donor_input, pairs, [input.id], ["donor_id"]) %}
    {% set prefix = duckdeck._prefix(
        input, prefix, ["donor_id", "imputation_status"], may_number=true
    ) %}
    {% set listed = duckdeck._listed_rules(input, rules, new_columns) %}
    {% set plan = dict(
        input=input,
        donor_input=donor_input,
        pairs=pairs,
        id=input.id,
        rules=listed,
        prefix=prefix,
        has_donor_relation=donor_relation is not none,
        impute=listed
        | rejectattr("role", "eq", "working")
        | map(attribute="name")
        | list,
        summary={"id": duckdeck._given_id(input), "rules": rules, "prefix": prefix},
    ) %}
    {% set rows = duckdeck._filled_rows(plan) ~ "\nwhere " ~ duckdeck._rule_checks(plan) %}
    {% set imputation = duckdeck._imputation(
        plan, method="rules", replaces_observed=true, donor_column=prefix ~ "donor_id"
    ) %}
    {% set select = duckdeck._finish(plan, duckdeck._rule_steps(plan), rows, imputation) %}
    {% do duckdeck._report_unfilled(prefix, [], select) %}
    {% if plan.impute %}
        {% do duckdeck._report_nulls(
            "got a null from a rule", prefix, "imputed", plan.impute, select
        ) %}
    {% endif %}
    {% do return(select) %}
{% endmacro %}

{% macro _rule_steps(plan) -%}
    {%- set own_rows = {"select": "select * from _input", "is_select": false} -%}
    {{
        duckdeck._input_step(
            "_donor_input", plan.donor_input if plan.has_donor_relation else own_rows
        )
    }},

    {{ duckdeck._input_step("_pairs", plan.pairs) }},

    _matches as (select recipient_id, donor_id from _pairs),

    {{ duckdeck._filling_steps(plan) }}
{%- endmacro %}

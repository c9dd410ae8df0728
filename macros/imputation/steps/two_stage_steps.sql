{% macro _two_stage_steps(plan, matrix) -%}
    {#- Two amounts imputed with one seed must not be zero together more often than by chance. #}
    {%- set purpose = "nonzero " ~ (plan.impute | map("lower") | sort | join(",")) -%}
    {%- set second_stage = dict(
        plan,
        donor_conditions=plan.donor_conditions
        + [duckdeck._is_nonzero(plan.donor_input, plan.impute)],
        recipient_conditions=plan.recipient_conditions
        + [duckdeck._quote(plan.id) ~ " in (select _id from _drawn where _is_drawn)"],
    ) -%}
    {{ duckdeck._donor_input_step(plan) }},

    {{ duckdeck._probability_steps(plan, matrix) }},

    {{ duckdeck._systematic_steps(plan, purpose, [], duckdeck._cell_names(matrix.columns)) }},

    {{ duckdeck._hot_deck_steps(second_stage) }}
{%- endmacro %}

{% macro _two_stage_rows(plan) -%}
    {%- set key, status = duckdeck._quote(plan.id), plan.status -%}
    {%- set probability = duckdeck._quote(plan.prefix ~ "nonzero_probability") -%}
    select
        _completed.* replace (
            {%- for rule in plan.rules %}
                {%- set value = "_completed." ~ duckdeck._quote(rule.name) %}
                {%- set code = duckdeck._code_column(plan.input, rule.name) %}
                case
                    when
                        _first_stage._is_zero
                        {{ (" and " ~ value ~ " is null" if not plan.gaps.replaces else "") }}
                        {{ (" and _completed." ~ code ~ " is null" if code else "") }}
                    then {{ duckdeck._as_type_of(plan.input, rule.name, 0) }}
                    else {{ value }}
                end as {{ duckdeck._quote(rule.name) }},
            {%- endfor %}
            case when _first_stage._is_zero then 'imputed' else {{ status }} end as {{ status }}
        ),
        {{ probability }}
    from _completed
    left join
        (
            select _id, not _is_drawn as _is_zero, _chance as {{ probability }} from _drawn
        ) as _first_stage
        on _first_stage._id = _completed.{{ key }}
    where {{ duckdeck._matching_checks(plan, plan.amounts) }}
{%- endmacro %}

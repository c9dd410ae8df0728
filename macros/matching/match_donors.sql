{# One row a recipient: recipient_id, donor_id (null if none), cell_level, distance. #}
{% macro match_donors(
    relation=none,
    id=none,
    recipients=none,
    donors=none,
    cells=none,
    collapse=none,
    min_donors=1,
    method=none,
    match_on=none,
    weight=none,
    max_uses=none,
    donor_relation=none,
    seed=none,
    match_weights=none
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set arguments = dict(
        id=id,
        donors=donors,
        cells=cells,
        collapse=collapse,
        min_donors=min_donors,
        method=method,
        match_on=match_on,
        weight=weight,
        max_uses=max_uses,
        donor_relation=donor_relation,
        seed=seed,
        match_weights=match_weights,
    ) %}
    {% set recipients = duckdeck._condition_argument(
        "match_donors", "recipients", recipients, true
    ) %}
    {% set plan = duckdeck._matching_plan(
        duckdeck._donor_plan("match_donors", relation, arguments), recipients, arguments
    ) %}
    {% do plan.input.update(returns_working_id=false) %}
    {% set steps = duckdeck._donor_input_step(plan) ~ ",\n\n" ~ duckdeck._matching_steps(plan) %}
    {% set select = duckdeck._finish(
        plan, steps, duckdeck._match_rows(plan), duckdeck._imputation(plan), matches=true
    ) %}
    {% do duckdeck._report_rows(
        "found no donor (donor_id is null)",
        "donor_id is null",
        plan.levels[0],
        select,
        (
            "(\n"
            ~ plan.input.select
            ~ "\n) where "
            ~ duckdeck._quote(plan.id)
            ~ " in (select recipient_id from",
            ")",
        ),
    ) %}
    {% do return(select) %}
{% endmacro %}

{% macro _match_rows(plan) -%}
    select
        recipient_id,
        donor_id,
        cell_level,
        distance{{ ", true as from_donor_relation" if plan.has_donor_relation else "" }}
    from _matches
    -- no rows: this runs the checks, even if there is no recipient
    union all
    select null, null, null, null{{ ", null" if plan.has_donor_relation else "" }}
    where not ({{ duckdeck._matching_checks(plan) }})
{%- endmacro %}

{# The same rows, with `parts` scaled and rounded so that they add up to `total` exactly. #}
{% macro prorate(
    relation=none,
    id=none,
    parts=none,
    total=none,
    decimals=0,
    where=none,
    prefix=none,
    keep=none
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set input = duckdeck._identified(
        dict(duckdeck._read_input("prorate", relation), allows_codes=true), id
    ) %}
    {% do duckdeck._text_argument("prorate", "total", total, "a column's name") %}
    {% set parts = duckdeck._names_argument("prorate", "parts", parts, true) %}
    {% do duckdeck._names_argument(
        "prorate", "the list of id, total and parts", input.id_columns + [total] + parts
    ) %}
    {% set decimals = duckdeck._whole_argument("prorate", "decimals", decimals, 0, 6) %}
    {% set where = duckdeck._condition_argument("prorate", "where", where) %}
    {% do duckdeck._require_numbers(input, "prorating", parts + [total]) %}
    {% set status_name = (
        duckdeck._prefix(input, prefix, [total ~ "_prorate_status"], may_number=true)
        ~ total
        ~ "_prorate_status"
    ) %}
    {% set status = duckdeck._quote(status_name) %}
    {% set summary = {
        "id": duckdeck._given_id(input),
        "parts": parts,
        "total": total,
        "decimals": decimals,
        "where": where,
        "status": status_name,
    } %}
    {% set plan = dict(
        summary,
        id=input.id,
        input=input,
        kept=duckdeck._kept_parts(parts, keep),
        summary=dict(summary, keep=keep) if keep else summary,
    ) %}
    {% set changes = duckdeck._changes("prorate: " ~ total, parts) %}
    {% set select = duckdeck._finish(
        plan,
        duckdeck._prorating_steps(plan),
        duckdeck._prorated_rows(plan),
        changes=changes,
    ) %}

    {% do duckdeck._report_rows(
        "could not be prorated to " ~ total,
        status ~ " like 'failed%'",
        [status_name],
        select,
    ) %}
    {% if keep is none %}
        {% set moved = {} %}
        {% for part in parts %}
            {% do moved.update(
                {
                    part: "_after."
                    ~ duckdeck._quote(part)
                    ~ " != _before."
                    ~ duckdeck._quote(part)
                }
            ) %}
        {% endfor %}
        {% do duckdeck._report_values(
            "got prorated to " ~ total ~ ", whether observed or imputed. Give keep={part: "
            "condition} for those that were reported, or keep={} if all may move",
            "value",
            moved,
            input,
            status ~ " = 'prorated'",
            select,
        ) %}
    {% endif %}
    {% do return(select) %}
{% endmacro %}

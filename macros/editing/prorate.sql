{# The same rows, with `parts` scaled and rounded so that they add up to `total` exactly. #}
{% macro prorate(
    relation=none,
    id=none,
    parts=none,
    total=none,
    decimals=0,
    where=none,
    prefix=none,
    keep=none,
    lower_bound=none,
    upper_bound=none,
    weights=none,
    subtotals=none,
    method="basic"
) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set input = duckdeck._identified(
        dict(duckdeck._read_input("prorate", relation), allows_codes=true), id
    ) %}
    {% do duckdeck._text_argument("prorate", "total", total, "a column's name") %}
    {% set parts = duckdeck._names_argument("prorate", "parts", parts, true) %}
    {% set sums = duckdeck._nested_sums(total, parts, subtotals) %}
    {% set lines = sums | map(attribute="parts") | sum(start=[]) %}
    {% do duckdeck._names_argument(
        "prorate", "the list of id, total and parts", input.id_columns + [total] + lines
    ) %}
    {% set decimals = duckdeck._whole_argument("prorate", "decimals", decimals, 0, 6) %}
    {% set where = duckdeck._condition_argument("prorate", "where", where) %}
    {% do duckdeck._require_numbers(input, "prorating", lines + [total]) %}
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
    {% set options = dict(
        keep=keep,
        lower_bound=lower_bound,
        upper_bound=upper_bound,
        weights=weights,
        subtotals=subtotals,
        method=duckdeck._choice_argument(
            "prorate", "method", method, ["basic", "scaling"]
        ),
    ) %}
    {% for name, value in options.items() if value not in (none, {}, "basic") %}
        {% do summary.update({name: value}) %}
    {% endfor %}
    {% set plan = dict(
        summary,
        id=input.id,
        input=input,
        lines=lines,
        sums=sums,
        method=options.method,
        terms=duckdeck._prorating_terms(lines, options),
        summary=summary,
    ) %}
    {% set changes = duckdeck._changes("prorate: " ~ total, lines) %}
    {% set select = duckdeck._finish(
        plan,
        duckdeck._prorating_levels(plan),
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
        {% for part in lines %}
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

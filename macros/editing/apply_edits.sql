{# The same rows, corrected, with a flag for each edit that fired and a list of those still
   failed. #}
{% macro apply_edits(relation=none, edits=none, where=none, prefix=none) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set input = duckdeck._read_input("apply_edits", relation) %}
    {% set where = duckdeck._condition_argument("apply_edits", "where", where) %}
    {% set prefix = duckdeck._prefix(input, prefix, ["failed_edits"], may_number=true) %}
    {% set listed = duckdeck._listed_edits(input, edits, prefix) %}
    {% set flags = listed | map(attribute="flag") | list %}
    {% do duckdeck._prefix(input, "", flags) %}
    {% set plan = dict(
        input=input,
        listed=listed,
        flags=flags,
        failed=duckdeck._quote(prefix ~ "failed_edits"),
        where=where,
        summary={"edits": edits, "where": where, "prefix": prefix},
    ) %}
    {% set select = duckdeck._finish(
        plan, duckdeck._edit_steps(plan), duckdeck._edited_rows(plan)
    ) %}
    {% do duckdeck._report_rows(
        "still fail an edit",
        plan.failed ~ " is not null",
        [prefix ~ "failed_edits"],
        select,
    ) %}
    {% do return(select) %}
{% endmacro %}

{% macro _edited_rows(plan) -%}
    {%- set input, listed, failed = plan.input, plan.listed, plan.failed -%}
    -- one correction may break another edit, so all are tested again
    select
        * replace (
            case
                when {{ failed }} is not null
                then
                    nullif(
                        concat_ws(
                            ', '
                            {%- for edit in listed %}
                                ,
                                case
                                    when {{ edit.check }} is not true
                                    then {{ duckdeck._literal(edit.name) }}
                                end
                            {%- endfor %}
                        ),
                        ''
                    )
            end as {{ failed }}
        )
    from
        _edited_{{ listed | length }}
        {#- NaN is larger than every number, so it would pass a check like x >= 0. #}
        {%- set checked = listed | map(attribute="reads") | sum(start=[]) %}
    where
        {{ duckdeck._not_tracked_unseen(input) or "true" }}
        {%- for key, column in input.columns.items() if column.kind == 'float' and key in checked %}
            and {{
                duckdeck._no_rows(
                    "apply_edits",
                    "_edited_0",
                    failed
                    ~ " is not null and not isfinite("
                    ~ duckdeck._quote(column.name)
                    ~ ")",
                    "row(s) hold NaN or infinity in "
                    ~ duckdeck._quote(column.name)
                    ~ ". Make them null or a number.",
                )
            }}
        {%- endfor %}
        {%- for check in duckdeck._no_kept_codes(
            "(select * from _edited_0 where " ~ failed ~ " is not null)",
            input,
            duckdeck._edited_codes(input, listed),
        ) %} and {{ check }} {%- endfor %}
{%- endmacro %}

{# A condition that is true, or stops the query: ids are present and unique, numbers finite. #}
{% macro _sound_input(step, input, id, finite=[]) -%}
    {%- set key = duckdeck._quote(id) -%}
    {%- set rows = "row(s) of the " ~ input.argument -%}
    {%- set label = (
        duckdeck._quote_all(input.id_columns) | join(", ")
        if id == input.get("id")
        else key
    ) -%}
    (
        select
            case
                when _nulls > 0
                then
                    {{
                        duckdeck._error(
                            input.macro,
                            "_nulls",
                            rows ~ " have a null id in " ~ label ~ ". Give every row an id.",
                        )
                    }}
                when _repeats > 0
                then
                    {{
                        duckdeck._error(
                            input.macro,
                            "_repeats",
                            rows ~ " have a duplicate id in " ~ label ~ ". Make it unique.",
                        )
                    }}
                else true
            end
        from
            (
                {%- if duckdeck._column(input, id).type in ("INTEGER", "BIGINT") %}
                    -- ids are counted as bits, 32 to a group, which is quicker than count(distinct)
                    select sum(_rows - _ids) as _nulls, sum(_ids - bit_count(_bits)) as _repeats
                    from
                        (
                            select
                                count(*) as _rows,
                                count({{ key }}) as _ids,
                                bit_or(cast(1 as bigint) << ({{ key }} & 31)) as _bits
                            from {{ step }}
                            group by {{ key }} >> 5
                        )
                {%- else %}
                    select
                        count(*) - count({{ key }}) as _nulls,
                        count(*) - count(distinct {{ key }}) as _repeats
                    from {{ step }}
                {%- endif %}
            )
    )
    {%- set finite_checks = duckdeck._finite_columns(step, input, finite) %}
    {%- if finite_checks %} and {{ finite_checks }} {%- endif %}
{%- endmacro %}

{# Empty if no column can hold NaN or a kept missing code. #}
{% macro _finite_columns(step, input, names) %}
    {% set checks = duckdeck._no_kept_codes(step, input, names, input.get("allows_codes")) %}
    {% for name in names | unique %}
        {% set kind = duckdeck._column(input, name).kind %}
        {% if kind in ("float", "date", "timestamp", "unknown") %}
            {% do checks.append(
                duckdeck._no_rows(
                    input.macro,
                    step,
                    duckdeck._is_not_finite(duckdeck._quote(name), kind),
                    "row(s) of the "
                    ~ input.argument
                    ~ " hold NaN or infinity in "
                    ~ duckdeck._quote(name)
                    ~ ". Make them null or a number.",
                )
            ) %}
        {% endif %}
    {% endfor %}
    {% do return(checks | join("\n    and ")) %}
{% endmacro %}

{% macro _no_nulls(input, step, names) -%}
    {%- for name in duckdeck._quote_all(names) %}
        {{ "" if loop.first else "\n    and " -}}
        {{
            duckdeck._no_rows(
                input.macro,
                step,
                name ~ " is null",
                "row(s) of the "
                ~ input.argument
                ~ " have a null in "
                ~ name
                ~ ". Impute them, or make them zero.",
            )
        }}
    {%- endfor %}
{%- endmacro %}

{# The statements of `complete`, which pyengine/_methods/completion runs in a loop.

   These read the caller's tables. The nth column is _v_n, and is null if it holds a kept code. #}
{% macro _completion_source(tables, id, weight, household, numbered) -%}
    {%- for table in tables %}
        {%- set input = duckdeck._identified(
            duckdeck._read_input("complete", table.relation, table.argument), id
        ) %}
        {%- set ids = duckdeck._quote_all(input.id_columns) %}
        {{ "" if loop.first else "union all" }}
        select
            {%- if numbered %}
                {{ table.rows_before }}
                + row_number() over (order by {{ ids | join(", ") }}) as _row,
            {%- endif %}
            {%- for name in ids %}
                {{ name if table.receives else "null" }} as _id_{{ loop.index }},
            {%- endfor %}
            {%- for column in table.columns %}
                {%- set code = duckdeck._code_column(input, column.name) %}
                {{ column.stand_in or duckdeck._known_value(input, column.name) }}
                as _v_{{ column.number }},
                {{ column.stand_in or duckdeck._quote(column.name) }} is null
                {%- if code %} and {{ code }} is null {%- endif %} as _gap_{{ column.number }},
            {%- endfor %}
            {{ duckdeck._draw_key(input.key, duckdeck._column(input, input.id)) }} as _key,
            cast({{ input.key }} as varchar) as _name,
            {%- if household %}
                cast({{ duckdeck._quote(household) }} as varchar) as _household,
            {%- endif %}
            cast(
                {{ duckdeck._quote(weight) if weight and table.gives else 1 }} as double
            ) as _weight,
            {{ "true" if table.gives else "false" }} as _gives,
            {{ "true" if table.receives else "false" }} as _receives
        from {{ table.relation }}
    {%- endfor %}
{%- endmacro %}

{% macro _completion_checks(table, id, weight, household) -%}
    {%- set input = duckdeck._identified(
        duckdeck._read_input("complete", table.relation, table.argument), id
    ) -%}
    {{ duckdeck._opening(input) }}
    select
        {{ duckdeck._sound_input("_input", input, input.id) }}
        {%- if weight and table.gives %}
            {%- do duckdeck._require_numbers(input, "weight", [weight]) %}
            and {{ duckdeck._sound_weight_column(input, "_input", weight) }}
        {%- endif %}
        {%- if household %}
            {%- set name = duckdeck._quote(duckdeck._column(input, household).name) %}
            and {{
                duckdeck._no_rows(
                    "complete",
                    "_input",
                    name ~ " is null",
                    "row(s) have no household in " ~ name ~ ". Give each one.",
                )
            }}
        {%- endif %} as _is_sound
{%- endmacro %}

{# One row of counts or sums. #}
{% macro _completion_totals(rows, figures) -%}
    select {% for figure in figures %} {{ figure }} as _figure_{{ loop.index }}, {% endfor %}
    from {{ rows }}
{%- endmacro %}

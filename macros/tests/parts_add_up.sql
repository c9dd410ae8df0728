{# Fails for each row whose parts miss the total by more than `tolerance`, or hold a null. #}
{% test parts_add_up(model, parts=none, total=none, tolerance=0, column_name=none) %}
    {%- if execute -%}
        {%- set parts = duckdeck._names_argument("parts_add_up", "parts", parts, true) -%}
        {%- do duckdeck._text_argument(
            "parts_add_up", "total", total or column_name, "a column's name"
        ) -%}
        {%- if not duckdeck._is_finite_number(tolerance) or tolerance < 0 -%}
            {%- do duckdeck._refuse("parts_add_up", "tolerance must be a number, 0 or more.") -%}
        {%- endif -%}
        {%- set amounts = duckdeck._quote_all([total] if total else []) or [
            duckdeck._tested_column(column_name)
        ] -%}
        {%- set amounts = amounts + duckdeck._quote_all(parts) -%}
        {%- set noise = [] -%}
        {%- for amount in amounts -%}
            {%- do noise.append(
                "case typeof("
                ~ amount
                ~ ") when 'DOUBLE' then abs("
                ~ amount
                ~ ") else 0 end"
            ) -%}
        {%- endfor -%}
        select *
        from {{ model }}
        where
            (
                abs(cast(0 as decimal(38, 0)) + {{ amounts | join(" - ") }})
                -- doubles are allowed the error of their last bits
                <= {{ tolerance }} + 1e-15 * ({{ noise | join("\n            + ") }})
                and isfinite(1e0 * {{ amounts | join(" - ") }})
            )
            is not true
    {%- endif %}
{% endtest %}

{# dbt hands over a column's name in quotes if the YAML says `quote: true`. #}
{% macro _tested_column(column_name) %}
    {% do return(column_name if column_name.startswith('"') else duckdeck._quote(column_name)) %}
{% endmacro %}

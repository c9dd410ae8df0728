{# Fails for each row that found no donor, fails its edits, has no status, or has a null in
   `columns`. #}
{% test all_filled(model, columns=none, prefix=none, column_name=none) %}
    {%- if execute -%}
        {%- set names = duckdeck._quote_all(
            duckdeck._names_argument("all_filled", "columns", columns, not column_name)
        ) + ([duckdeck._tested_column(column_name)] if column_name else []) -%}
        {%- set known = (
            duckdeck._read_input("all_filled", model, "model").columns
            if prefix is none
            else {}
        ) -%}
        select *
        from {{ model }}
        where
            (
                {{ duckdeck._quote((prefix or "") ~ "imputation_status") }}
                in ('observed', 'imputed', 'adjusted')
            )
            is not true
            {#- A chain of calls numbers its later status columns by itself. #}
            {%- for name in known if name.startswith("step")
                and name[4:].removesuffix("_imputation_status").isdecimal()
                and name.endswith("status") %}
                or {{ name }} in ('no_donor', 'fails_edits')
            {%- endfor %}
            {%- for name in names %}
                or {{ name }} is null or {{ duckdeck._is_not_finite(name) }}
            {%- endfor %}
    {%- endif %}
{% endtest %}

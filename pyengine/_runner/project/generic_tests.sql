{# dbt's four generic tests, with dbt's meaning: only not_null fails on a null. #}
{% test not_null(model, column_name) -%}
    select * from {{ model }} where {{ column_name }} is null
{%- endtest %}

{% test unique(model, column_name) -%}
    select {{ column_name }} as unique_field, count(*) as n_records
    from {{ model }}
    where {{ column_name }} is not null
    group by 1
    having count(*) > 1
{%- endtest %}

{% test accepted_values(model, column_name, values, quote=true) -%}
    select {{ column_name }} as value_field, count(*) as n_records
    from {{ model }}
    where
        {{ column_name }} not in (
            {%- for value in values if value is not none -%}
                {{
                    (
                        "'" ~ (value | string | replace("''", "'") | replace("'", "''")) ~ "'"
                        if quote
                        else value
                    )
                }}
                {{- ", " if not loop.last else "" }}
            {%- endfor -%}
        )
        {%- if quote and none in values %}
            and cast({{ column_name }} as varchar) != 'None'
        {% endif %}
    group by 1
{%- endtest %}

{% test relationships(model, column_name, to, field) -%}
    select child.from_field
    from (select {{ column_name }} as from_field from {{ model }}) as child
    left join
        (select {{ field }} as to_field from {{ to }}) as parent
        on child.from_field = parent.to_field
    where child.from_field is not null and parent.to_field is null
{%- endtest %}

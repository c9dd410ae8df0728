{# The final select of a method with no single donor. It reads _fills: each recipient's _id and
   status, and _value_1, _value_2 and so on, null where the column is to stay as it is. With a
   weight it reads _rows too. #}
{% macro _pooled_rows(plan) -%}
    select
        _input.* replace (
            {%- for name in plan.impute %}
                {%- set column = duckdeck._quote(duckdeck._column(plan.input, name).name) %}
                coalesce(
                    {{ duckdeck._as_type_of(plan.input, name, "_fills._value_" ~ loop.index) }},
                    _input.{{ column }}
                ) as {{ column }}
                {{- "" if loop.last else "," }}
            {%- endfor %}
        ),
        coalesce({{ plan.status }}, 'observed') as {{ plan.status }}
    from _input
    left join _fills on _fills._id = _input.{{ duckdeck._quote(plan.id) }}
    where
        {{ duckdeck._sound_input("_input", plan.input, plan.id, plan.amounts) }}
        {%- if plan.weight %}
            and {{
                duckdeck._sound_weights(
                    plan.macro, "(select * from _rows where _may_give)", plan.weight
                )
            }}
        {%- endif %}
{%- endmacro %}

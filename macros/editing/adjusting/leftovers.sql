{# The rows that are solved one at a time. `kinds` is true for each column that is an amount. #}
{% macro _leftover_rows(work, among, kinds, free) -%}
    select
        row_number() over (order by _id) as _number,
        {%- for is_amount in kinds %}
            cast(
                _x_{{ loop.index0 }} as {{ "double" if is_amount else "varchar" }}
            ) as _x_{{ loop.index0 }},
        {%- endfor %}
        {%- for n in range(free) %} _free_{{ n }}, {% endfor %}
        _id
    from {{ work }}
    where {{ among }}
{%- endmacro %}

{# A row past the limit is given up, and one that cannot pass is left out. #}
{% macro _leftover_moves(numbered, answers) -%}
    select _id, _answers.* replace (coalesce(_cost, -1) as _cost)
    from {{ numbered }} as _numbered
    left join {{ answers }} as _answers on _answers._number = _numbered._number
    where (_cost > 0) is not true
{%- endmacro %}

{% macro _commonest(relation, name, most) -%}
    select _value
    from (select cast({{ duckdeck._quote(name) }} as varchar) as _value from {{ relation }})
    where _value is not null
    group by _value
    order by count(*) desc, _value
    limit {{ most }}
{%- endmacro %}

{% macro _rule_input(macro, relation, id) %}
    {% do return(
        duckdeck._identified(
            dict(duckdeck._read_input(macro, relation), allows_codes=true), id
        )
    ) %}
{% endmacro %}

{% macro _floats(input, names) %}
    {% set floats = [] %}
    {% for name in names if duckdeck._column(input, name).kind == "float" %}
        {% do floats.append(name) %}
    {% endfor %}
    {% do return(floats) %}
{% endmacro %}

{# The input, with a flag for each column that the table `forced` lists for the record. #}
{% macro _with_forced(input, names, forced) -%}
    _input
    left join
        (
            select
                {%- for name in names %}
                    bool_or(
                        lower("column") = lower({{ duckdeck._literal(name) }})
                    ) as _duckdeck_forced_{{ loop.index0 }},
                {%- endfor %}
                {{ input.key }} as _duckdeck_forced_id
            from {{ forced }}
            group by {{ input.key }}
        ) as _forced
        on _forced._duckdeck_forced_id = _input.{{ duckdeck._quote(input.id) }}
{%- endmacro %}

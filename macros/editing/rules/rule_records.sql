{# The records that have a gap or fail a rule. `_failed` lists which of the `conflicts` hold.
   `_gaps` lists 3 x place for a null, one more for a forced cell, and two more for a kept code. #}
{% macro _rule_records(
    macro, relation, id, columns, conflicts, costs=[], forced=none, seed=none
) -%}
    {%- set input = duckdeck._rule_input(macro, relation, id) -%}
    {%- set names = columns | map(attribute="name") | list -%}
    {%- set key = duckdeck._quote(input.id) -%}
    {{ duckdeck._opening(input) }},

    _marked as (
        select
            {{ key }} as _id,
            {%- for column in columns %}
                {{ column.number }} as _value_{{ loop.index0 }},
                {%- if costs and costs[loop.index0] %}
                    cast({{ costs[loop.index0] }} as double) as _cost_{{ loop.index0 }},
                {%- endif %}
            {%- endfor %}
            concat(
                ''
                {%- for name in names %}
                    ,
                    case
                        {%- set code = duckdeck._code_column(input, name) %}
                        {%- if code %}
                            when {{ code }} is not null then ',{{ 3 * loop.index0 + 2 }}'
                        {%- endif %}
                        when {{ duckdeck._quote(name) }} is null
                        then ',{{ 3 * loop.index0 }}'
                        {%- if forced %}
                            when _duckdeck_forced_{{ loop.index0 }}
                            then ',{{ 3 * loop.index0 + 1 }}'
                        {%- endif %}
                    end
                {%- endfor %}
            ) as _gaps,
            concat(
                ''
                {%- for conflict in conflicts %}
                    ,
                    case
                        when
                            {{ conflict.fails }}
                            {%- for place in conflict.places if forced %}
                                and _duckdeck_forced_{{ place }} is not true
                            {%- endfor %}
                        then ',{{ loop.index0 }}'
                    end
                {%- endfor %}
            ) as _failed
        from
            {% if forced %} {{ duckdeck._with_forced(input, names, forced) }}
            {% else %} _input
            {% endif %}
    )

    select
        *, {{ duckdeck._draw("_key", duckdeck._seed(macro, seed), "locate") }} as _draw, 0 as _state
    from
        (
            select *, {{ duckdeck._draw_key("_id", duckdeck._column(input, input.id)) }} as _key
            from _marked
            where _gaps != '' or _failed != ''
        )
    where {{ duckdeck._sound_input("_input", input, input.id, duckdeck._floats(input, names)) }}
{%- endmacro %}

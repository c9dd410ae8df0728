{% macro _prorated_rows(plan) -%}
    {%- set status = duckdeck._quote(plan.status) -%}
    {%- set input, id, parts, total = plan.input, plan.id, plan.parts, plan.total -%}
    select
        _input.* replace (
            {%- for part in parts %}
                {%- set name = duckdeck._quote(duckdeck._column(input, part).name) %}
                {%- set prorated = "_prorated._part_" ~ loop.index %}
                coalesce(
                    {{
                        (
                            "case when not _outcomes._keeps_"
                            ~ loop.index
                            ~ " then "
                            ~ prorated
                            ~ " end"
                            if plan.kept[loop.index0]
                            else prorated
                        )
                    }},
                    _input.{{ name }}
                ) as {{ name }}{{ "" if loop.last else "," }}
            {%- endfor %}
        ),
        coalesce({{ status }}, 'skipped') as {{ status }}
    from _input
    left join _outcomes on _outcomes._id = _input.{{ duckdeck._quote(id) }}
    left join _prorated on _prorated._id = _input.{{ duckdeck._quote(id) }}
    where {{ duckdeck._sound_input("_input", input, id, parts + [total]) }}
{%- endmacro %}

{# For each part, the condition under which it must not move; or none. #}
{% macro _kept_parts(parts, keep) %}
    {% if keep is not none and keep is not mapping %}
        {% do duckdeck._refuse(
            "prorate",
            "keep must map parts to conditions, as in {'wages': 'wages_were_reported'}.",
        ) %}
    {% endif %}
    {% set conditions = {} %}
    {% for name in duckdeck._names_argument("prorate", "keep", (keep or {}).keys()) %}
        {% if name | lower not in parts | map("lower") | list %}
            {% do duckdeck._refuse(
                "prorate",
                "keep names '"
                ~ name
                ~ "', which is not in parts."
                ~ duckdeck._did_you_mean(name, parts),
            ) %}
        {% endif %}
        {% set condition = duckdeck._condition_argument(
            "prorate", "keep of '" ~ name ~ "'", keep[name], true
        ) %}
        {% do conditions.update({name | lower: duckdeck._expression(condition) ~ " is true"}) %}
    {% endfor %}
    {% set kept = [] %}
    {% for part in parts %} {% do kept.append(conditions.get(part | lower)) %} {% endfor %}
    {% do return(kept) %}
{% endmacro %}

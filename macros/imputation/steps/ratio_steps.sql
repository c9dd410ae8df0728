{% macro _ratio_steps(plan) -%}
    {%- set cells = duckdeck._cell_names(plan.cell_columns) -%}
    {%- set values = duckdeck._numbered("_value", plan.impute | length) -%}
    {%- set lacks = duckdeck._numbered("_lacks", plan.impute | length) -%}
    _rows as not materialized(
        select
            {{ duckdeck._quote(plan.id) }} as _id,
            {{ duckdeck._cell_columns(plan.cell_columns) | join(", ") }},
            {%- for name in plan.impute %}
                {{ duckdeck._known_value(plan.input, name) }} as _value_{{ loop.index }},
                {{ plan.gaps.lacks[loop.index0] }} as _lacks_{{ loop.index }},
            {%- endfor %}
            {{ duckdeck._known_value(plan.input, plan.scale_by) }} * 1e0 as _scale,
            {{ duckdeck._known_value(plan.input, plan.weight) if plan.weight else 1 }}
            * 1e0 as _weight,
            {{ duckdeck._expression(plan.donors or "true") }}
            and {{ duckdeck._has_values(plan.input, [plan.scale_by])[0] }}
            and ({{ duckdeck._has_values(plan.input, plan.impute) | join(" or ") }})
            {{-
                (
                    " and " ~ duckdeck._expression(plan.gaps.recipients) ~ " is not true"
                    if plan.gaps.replaces
                    else ""
                )
            }} as _may_give
        from _input
    ),

    -- sums are decimals, so that they do not depend on the order of the rows
    _cells as (
        select
            {{ cells | join(", ") }}
            {%- for value in values %}
                ,
                {%- set gives = (
                    "case when _may_give and _weight > 0 and isfinite(_weight * _scale * "
                    ~ value
                    ~ ") then"
                ) %}
                count({{ gives }} 1 end) as _donors_{{ loop.index }},
                sum(
                    {{ gives }} cast(_weight * {{ value }} as decimal(38, 12)) end
                ) as _amount_{{ loop.index }},
                sum(
                    {{ gives }} cast(_weight * _scale as decimal(38, 12)) end
                ) as _scale_{{ loop.index }}
            {%- endfor %}
        from _rows
        group by {{ cells | join(", ") }}
    ),

    -- each column takes the first level that has enough donors and a sum to divide by
    _ratios as (
        select
            {{ cells | join(", ") }}
            {%- for value in values %}
                ,
                {%- set n = loop.index %}
                {%- for result in ["_level", "_ratio"] %}
                    case
                        {%- for level in plan.levels %}
                            {%- set cell = (
                                "over ("
                                ~ ("partition by " if level else "")
                                ~ (
                                    duckdeck._level_names(plan.cell_columns, level)
                                    | join(", ")
                                )
                                ~ ")"
                            ) %}
                            when
                                sum(_donors_{{ n }}) {{ cell }} >= {{ plan.min_donors }}
                                and abs(sum(_scale_{{ n }}) {{ cell }}) > 1e-9
                            then
                                {% if result == "_level" %} {{ loop.index0 }}
                                {% else %}
                                    cast(sum(_amount_{{ n }}) {{ cell }} as double)
                                    / cast(sum(_scale_{{ n }}) {{ cell }} as double)
                                {% endif %}
                        {%- endfor %}
                    end as {{ result }}_{{ n }}{{ "," if loop.first else "" }}
                {%- endfor %}
            {%- endfor %}
        from _cells
    ),

    _fills as (
        select
            *,
            case
                when
                    {% for value in values %}
                        {{ " or " if not loop.first else "" }}_lacks_{{ loop.index }}
                        and {{ value }} is null
                    {% endfor %}
                then 'no_donor'
                else 'imputed'
            end as {{ plan.status }}
        from
            (
                select
                    _id,
                    greatest(
                        0
                        {% for lack in lacks %}
                            , case when {{ lack }} then _level_{{ loop.index }} end
                        {% endfor %}
                    ) as _level
                    {%- for lack in lacks %}
                        ,
                        {{ lack }},
                        case
                            when {{ lack }} then _scale * _ratio_{{ loop.index }}
                        end as _value_{{ loop.index }}
                    {%- endfor %}
                from _rows
                inner join _ratios on {{ duckdeck._same("_rows", "_ratios", cells, true) }}
                where {{ lacks | join(" or ") }}
            )
    )
{%- endmacro %}

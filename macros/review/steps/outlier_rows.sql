{% macro _outlier_verdicts(plan) -%}
    {%- set reach = {"both": "abs(_distance)", "left": "-_distance", "right": "_distance"}[
        plan.side
    ] -%}
    _verdicts as (
        select
            _id,
            _item,
            case
                when _n < {{ plan.min_count }}
                then 'too_few'
                {%- for flag in ["impute", "exclude"] if plan[flag ~ "_at"] %}
                    when {{ reach }} > {{ duckdeck._double(plan[flag ~ "_at"]) }} * _spread
                    then '{{ flag }}'
                {%- endfor %}
                else 'passed'
            end as _flag,
            case
                when _n >= {{ plan.min_count }} and _spread > 0 then _distance / _spread
            end as _score
        from _measured
    ),

    _flags as (
        select
            {%- for name in plan.columns %}
                max(case when _item = {{ loop.index }} then _flag end) as _flag_{{ loop.index }},
                max(case when _item = {{ loop.index }} then _score end) as _score_{{ loop.index }},
            {%- endfor %}
            bool_or(_flag in ('impute', 'exclude')) as _has_outlier,
            _id
        from _verdicts
        group by _id
    )
{%- endmacro %}

{% macro _flagged_rows(plan) -%}
    {%- set input = plan.input -%}
    {%- set read = (
        plan.columns
        + ([] if plan.previous else plan.ratio_to)
        + ([plan.weight] if plan.weight else [])
    ) -%}
    select
        _input.*
        {%- if plan.blank %}
            replace (
                {%- for column in plan.columns %}
                    {%- set name = duckdeck._quote(duckdeck._column(input, column).name) %}
                    case
                        when _flags._flag_{{ loop.index }} is distinct from 'impute'
                        then _input.{{ name }}
                    end as {{ name }}{{ "" if loop.last else "," }}
                {%- endfor %}
            )
        {%- endif %},
        {%- for flag in plan.flags %}
            coalesce(_flags._flag_{{ loop.index }}, 'skipped') as {{ duckdeck._quote(flag) }},
            _flags._score_{{ loop.index }} as {{ duckdeck._quote(flag ~ "_score") }},
        {%- endfor %}
        coalesce(_flags._has_outlier, false) as {{ duckdeck._quote(plan.any_flag) }}
    from _input
    left join _flags on _flags._id = _input.{{ duckdeck._quote(plan.id) }}
    where
        {{ duckdeck._sound_input("_input", input, plan.id, read) }}
        {%- if plan.weight %}
            {%- set rows = (
                "(select * from _input where "
                ~ duckdeck._expression(plan.where or "true")
                ~ ")"
            ) %} and {{ duckdeck._sound_weight_column(input, rows, plan.weight) }}
        {%- endif %}
        {%- if plan.previous %}
            and {{ duckdeck._sound_second_input(input, plan.previous, plan.ratio_to) }}
        {%- endif %}
{%- endmacro %}

{% macro _report_outlier_doubts(plan, select) %}
    {% for name in plan.columns %}
        {% set flag, score = duckdeck._quote_all(
            [plan.flags[loop.index0], plan.flags[loop.index0] ~ "_score"]
        ) %}
        {% do duckdeck._report_rows(
            "fell in a group with fewer than "
            ~ plan.min_count
            ~ " values of "
            ~ name
            ~ ", and got no test for outliers",
            flag ~ " = 'too_few'",
            plan.by,
            select,
        ) %}
        {% do duckdeck._report_rows(
            "got flagged in "
            ~ name
            ~ " only because most of their group is alike, so that any other "
            "value is an outlier. If most are zero, give skip_zeros",
            flag ~ " in ('impute', 'exclude') and " ~ score ~ " is null",
            plan.by,
            select,
        ) %}
    {% endfor %}
{% endmacro %}

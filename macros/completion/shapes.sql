{# The shape of each column, from a sample of its values. A column has its `number`, SQL for its
   `value`, and the `share` of rows to take. #}
{% macro _completion_values(source, columns, seed) -%}
    _sampled as (
        select
            {%- for column in columns %}
                case
                    when _u < {{ column.share }} then {{ column.value }}
                end as _{{ column.number }},
            {%- endfor %}
        from
            (
                select *, {{ duckdeck._uniform("_key", seed, "complete/shape") }} as _u
                from ({{ source }})
                where _gives
            )
    ),

    _values as (
        select _column, _value, count(*) as _count
        from
            _sampled
            unpivot (_value for _column in (_{{ columns | map(attribute="number") | join(", _") }}))
        group by _column, _value
    )
{%- endmacro %}

{# Of numbers: every value if they are few, or else knots that are evenly spaced in the logit of
   their rank, with both neighbours of a value that many share. #}
{% macro _completion_knots(source, columns, seed, few) -%}
    with
        {{ duckdeck._completion_values(source, columns, seed) }},

        _ranked as (
            select
                *,
                sum(_count) over _in_order - _count as _below,
                greatest(_count, lag(_count) over _in_order, lead(_count) over _in_order) as _crowd,
                sum(_count) over (partition by _column) as _total,
                count(*) over (partition by _column) as _distinct,
                bool_and(_value = floor(_value)) over (partition by _column) as _is_whole
            from _values
            window _in_order as (partition by _column order by _value)
        )

    select _column, _value, _count, _below, _total, _distinct, _is_whole
    from _ranked
    where
        _distinct <= {{ few }}
        or _crowd * 25 > _total
        or floor(ln((_below + 25e-2) / (_total - _below + 25e-2)) / 9e-1)
        != floor(ln((_below + _count + 25e-2) / (_total - _below - _count + 25e-2)) / 9e-1)
    order by _column, _value
{%- endmacro %}

{# Of categories: the commonest. #}
{% macro _completion_levels(source, columns, seed, most) -%}
    with {{ duckdeck._completion_values(source, columns, seed) }}

    select
        _column,
        _value,
        _count,
        sum(_count) over (partition by _column) as _total,
        count(*) over (partition by _column) as _distinct
    from _values
    qualify row_number() over (partition by _column order by _count desc, _value) <= {{ most }}
    order by _column, _value
{%- endmacro %}

{# A number's score, by bisection among the `pieces` of a broken line. Each has the `start`
   of its range, and SQL for the `score` there. #}
{% macro _completion_score(value, pieces) -%}
    {%- set middle = (pieces | length / 2) | int -%}
    {%- if middle -%}
        case
            when {{ value }} < {{ pieces[middle].start }}
            then {{ duckdeck._completion_score(value, pieces[:middle]) }}
            else {{ duckdeck._completion_score(value, pieces[middle:]) }}
        end
    {%- else -%} {{ pieces[0].score }}
    {%- endif -%}
{%- endmacro %}

{# For each column, the households in which two members report it, and those where they differ. #}
{% macro _completion_agreement(source, numbers) -%}
    select
        {%- for n in numbers %}
            count(*) filter (where _count_{{ n }} > 1) as _pairs_{{ n }},
            count(*) filter (where _differs_{{ n }}) as _conflicts_{{ n }},
        {%- endfor %}
    from
        (
            select
                {%- for n in numbers %}
                    count(_v_{{ n }}) as _count_{{ n }},
                    min(_v_{{ n }}) != max(_v_{{ n }}) as _differs_{{ n }},
                {%- endfor %}
            from ({{ source }})
            group by _receives, _household
        )
{%- endmacro %}

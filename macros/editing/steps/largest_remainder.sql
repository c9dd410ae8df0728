{# The steps of `prorate` for one sum. They work in whole numbers, so sums and ties are exact:
   the total in units of the last decimal, and the parts in billionths. #}
{% macro _prorating_steps(plan) -%}
    {%- set input, parts, decimals = plan.input, plan.parts, plan.decimals -%}
    {%- set names = duckdeck._numbered("_part", parts | length) -%}
    {%- set unit = 10 ** (9 - decimals) -%}
    {{ duckdeck._judging_steps(plan) }},

    -- one row a part, whose exact share is _numerator / _denominator; a loss mirrors a gain
    _shares as (
        select
            _id,
            _position,
            _direction,
            abs(_total) as _target,
            case
                _position{% for name in names %} when {{ loop.index }} then {{ name }}{% endfor %}
            end as _part,
            {%- if plan.is_uneven %} {{ duckdeck._uneven_share(plan) }}
            {%- else %}
                _part * _direction * case when _sum = 0 then 1 else abs(_total) end as _numerator,
                case when _sum = 0 then {{ unit }} else abs(_sum) end as _denominator
            {%- endif %}
        from
            (
                select
                    *,
                    case when _total < 0 or _total = 0 and _sum < 0 then -1 else 1 end as _direction
                from _judged
                where _status = 'prorated'
            )
        cross join
            (
                values
                    {% for name in names %}
                        ({{ loop.index }}){{ "" if loop.last else ", " }}
                    {% endfor %}
            ) as _positions(_position)
        -- a zero stays zero, so it needs no row; the first part is kept so that every form has one
        where _part != 0 or _position = 1
    ),

    _floors as (
        select *, (_numerator - _remainder) {{ "//" }} _denominator as _floor
        from
            (
                select *, (_numerator % _denominator + _denominator) % _denominator as _remainder
                from _shares
            )
    ),

    -- what rounding down leaves over goes to the largest remainders, one unit each
    _rounded as (
        select
            _id,
            _position,
            _part,
            cast(
                _direction * (
                    _floor + case
                        when
                            row_number() over (
                                partition by _id
                                order by _remainder desc, abs(_part) desc, _position
                            )
                            <= _target - sum(_floor) over (partition by _id)
                        then 1
                        else 0
                    end
                ) as decimal(38, 0)
            ){{ " * 0." ~ "0" * (decimals - 1) ~ "1" if decimals else "" }} as _amount
        from _floors
    ),

    _prorated as (
        select
            _id,
            {{ duckdeck._breaks_a_bound(plan) }} as _breaks_a_bound
            {%- for part in parts %}
                ,
                {%- set stored = duckdeck._as_type_of(input, part, "_amount") %}
                coalesce(
                    max(
                        case
                            when _position != {{ loop.index }}
                            then null
                            when
                                {{
                                    duckdeck._as_decimal(
                                        stored, decimals, duckdeck._column(input, part).type
                                    )
                                }} = _amount
                            then {{ stored }}
                            else
                                error(
                                    {{
                                        duckdeck._literal(
                                            "duckdeck.prorate: the type of "
                                            ~ duckdeck._quote(part)
                                            ~ " cannot hold its prorated amount. "
                                            "Cast it to a wider type, or lower decimals."
                                        )
                                    }}
                                )
                        end
                    ),
                    {{ duckdeck._as_type_of(input, part, 0) }}
                ) as {{ names[loop.index0] }}
            {%- endfor %}
        from _rounded
        group by _id
    )
{%- endmacro %}

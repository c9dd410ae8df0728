{# What each cause proposes for the lines in _failed. #}
{% macro _sign_proposals() -%}
    _negatives as (
        select
            *,
            count(*) over (partition by _id, _sum) as _count,
            sum(cast(_coefficient * _value as decimal(38, 9))) over (partition by _id, _sum) as _all
        from _failed
        where _value < 0 and abs(_coefficient * _value) < 1e20
    ),

    _sign_proposed as (
        select
            _id,
            cast(_column as varchar) as _key,
            _column,
            - _value as _new,
            _is_slight and (_value > 0 or _slack > 0) as _is_weak
        from _failed
        where _value != 0 and abs(_implied + _value) <= _room
        -- several deductions, all written with a minus
        union all
        select _id, 'all in ' || cast(_sum as varchar), _column, - _value, _is_slight
        from _negatives
        where
            _count > 1
            and abs(_excess - 2 * cast(_all as double)) <= _slack + _noise + 1e-8 * _count
    )
{%- endmacro %}

{% macro _units_proposals(factor) -%}
    _scaled as (
        select
            *,
            abs(_value / {{ factor }} - _implied) <= _noise as _is_exact,
            case
                when _is_exact
                then _value / {{ factor }}
                else round(_value / {{ factor }} * _per) / _per
            end as _down,
            round(_value * {{ factor }} * _per) / _per as _up,
            -- a total that is too small may as well be parts that are too large
            bool_or(
                _is_total
                and _value != 0
                and abs(_implied / {{ factor }} - _value) <= _room + 1 / _per
            ) over (partition by _id, _sum) as _are_parts_large,
            count(case when _value != 0 then 1 end) over (partition by _id, _sum) as _count
        from _failed
    ),

    _units_proposed as (
        select
            _id,
            'down ' || cast(_column as varchar) as _key,
            _column,
            _down as _new,
            not _is_exact and abs(_down) < 10 * greatest(1 / _per, 2 * _slack) as _is_weak
        from _scaled
        where _down != 0 and abs(_down - _implied) <= _room
        union all
        select
            _id,
            'up ' || cast(_column as varchar),
            _column,
            _up,
            _is_slight or abs(_up) < 2000 * _slack
        from _scaled
        where _value != 0 and abs(_up - _implied) <= _room
        union all
        select
            _id,
            'parts of ' || cast(_sum as varchar),
            _column,
            _down,
            _is_slight or abs(_excess) * _per < 10 * {{ factor }}
        from _scaled
        where _are_parts_large and _count > 2 and not _is_total and _value != 0
    )
{%- endmacro %}

{# The value that a line needs may stand in another sum, or on the other side of its own. #}
{% macro _swap_proposals() -%}
    _pairs as (
        select
            _one._id,
            _one._column as _first,
            _other._column as _second,
            _one._value as _first_value,
            _other._value as _second_value,
            _one._is_slight
        from
            (
                select *, round(100 * (_value - _excess / _coefficient / _ways)) as _needed
                from _failed
                cross join (values (1), (2)) as _ways(_ways)
            ) as _one
        inner join
            _failed as _other on _other._id = _one._id and round(100 * _other._value) = _needed
        where _one._value != _other._value and (_ways = 2) = (_one._sum = _other._sum)
    ),

    _swap_proposed as (
        select
            _id,
            cast(least(_first, _second) as varchar)
            || ' '
            || cast(greatest(_first, _second) as varchar) as _key,
            case _side when 1 then _first else _second end as _column,
            case _side when 1 then _second_value else _first_value end as _new,
            _is_slight as _is_weak
        from _pairs
        cross join (values (1), (2)) as _sides(_side)
    )
{%- endmacro %}

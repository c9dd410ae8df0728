{# A difference of a few last places goes to an amount that it changes by a twentieth at most. Just
   after `rescaled` the difference is known to be rounding, so any amount that bears it will do. #}
{% macro _rounding_proposals(plan, rescaled) -%}
    {%- set moves = [] -%}
    {%- for move in plan.moves if not rescaled or move[0] in rescaled.balances -%}
        {%- do moves.append(move | join(", ")) -%}
    {%- endfor -%}
    _differences as (
        select distinct _id, _sum, _per, round(_excess * _per) as _places
        from _failed
        where
            abs(_excess * _per - round(_excess * _per)) <= _noise * _per
            and abs(round(_excess * _per)) between 1 and _rounding
    ),

    _rounding_proposed as (
        select
            _values._id,
            lpad(cast(_move as varchar), 9, '0') as _key,
            _values._column,
            (round(_value * _per) - _places * _by) / _per as _new,
            abs(_places) * {{ 1 if rescaled else 20 }} > abs(_value * _per)
            or abs(_value * _per - round(_value * _per))
            > 1e-6 + 1e-15 * abs(_value * _per) as _is_weak
        from _differences
        inner join
            (values ({{ moves | join("),\n            (") or "0, 0, 0, 0" }})) as _moves(
                _sum, _move, _column, _by
            )
            on _moves._sum = _differences._sum
        inner join _values on _values._id = _differences._id and _values._column = _moves._column
    )
{%- endmacro %}

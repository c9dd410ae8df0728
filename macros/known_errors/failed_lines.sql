{# Writes _lines, a row for each term of each sum that a record has whole, and _failed, those of the
   sums that it fails. _implied is the value of that term which would make the sum hold. #}
{% macro _failed_lines(plan, rows) -%}
    {%- set terms = [] -%}
    {%- for balance in plan.balances -%}
        {%- set sum = loop.index -%}
        {%- for column, coefficient, is_total in balance.terms -%}
            {%- do terms.append(
                [
                    sum,
                    column,
                    coefficient,
                    is_total | lower,
                    balance.slack,
                    balance.precision,
                    balance.rounding,
                ]
                | join(", ")
            ) -%}
        {%- endfor -%}
    {%- endfor -%}
    _terms as (
        select *
        from
            (values ({{ terms | join("),\n            (") }})) as _terms(
                _sum, _column, _coefficient, _is_total, _slack, _precision, _rounding
            )
    ),

    -- an excess is 0 if the sum holds, and null if it does not apply or has a gap
    _wide as (
        select
            {%- for balance in plan.balances %}
                case
                    when
                        abs({{ balance.excess }})
                        <= {{ balance.slack }} + 1e-9 + {{ balance.precision }} * {{ balance.size }}
                    then 0e0
                    when not {{ balance.check }}
                    then {{ balance.excess }}
                end as _excess_{{ loop.index }},
            {%- endfor %}
            {%- for column in plan.columns %}
                {{ column.known }} as _value_{{ loop.index }},
            {% endfor %}
            _id
        from {{ rows }}
    ),

    _excesses as ({{ duckdeck._long_form("_excess", plan.balances | length, "_sum") }}),

    _values as ({{ duckdeck._long_form("_value", plan.columns | length, "_column") }}),

    _lines as (
        select _values._id, _terms.*, _value, _excess, _value - _excess / _coefficient as _implied
        from _excesses
        inner join _terms on _terms._sum = _excesses._sum
        inner join _values on _values._id = _excesses._id and _values._column = _terms._column
    ),

    -- _per is the number of last places in a unit, and _room how far a value may miss _implied
    _failed as materialized(
        select
            *,
            case
                when bool_and(_value = round(_value)) over (partition by _id, _sum)
                then 1e0
                else 100e0
            end as _per,
            1e-9
            + 2
            * _precision
            * count(*) over (partition by _id, _sum)
            * max(abs(_value * _coefficient)) over (partition by _id, _sum) as _noise,
            (_slack + _noise) / abs(_coefficient) as _room,
            abs(_excess) < 10 * greatest(1 / _per, 2 * _slack) as _is_slight
        from _lines
        where _excess != 0
    )
{%- endmacro %}

{% macro _long_form(stem, count, number) -%}
    {%- set names = duckdeck._numbered(stem, count) | join(", ") -%}
    select
        _id, cast(substr(_name, {{ stem | length + 2 }}, 9) as integer) as {{ number }}, {{ stem }}
    from (select _id, {{ names }} from _wide) unpivot ({{ stem }} for _name in ({{ names }}))
{%- endmacro %}

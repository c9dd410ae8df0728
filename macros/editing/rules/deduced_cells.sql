{% macro _gap_patterns(records) -%}
    select distinct _gaps from {{ records }} where _failed = ''
{%- endmacro %}

{# A `_verdict` for each null: forced to a `_point`, free, inconsistent, unsure or too_hard. The
   shadows are those of pyengine/_methods/deduction/shadows.py. #}
{% macro _deduced_cells(records, cells, uses, members, shadows, terms, probes) -%}
    with
        _groups as (
            select _id, _group
            from {{ records }}
            inner join {{ uses }} using (_gaps)
            where _failed = ''
        ),

        _asked as (
            select _id, _shadows.* from _groups inner join {{ shadows }} as _shadows using (_group)
        ),

        {{ duckdeck._binding_atoms(cells, terms) }},

        {{ duckdeck._allowed_points(probes) }},

        -- each count is 0, 1, or 2 for more
        _counts as (
            select
                _id,
                _target,
                _tier,
                max(case when _is_outer then _count else 0 end) as _most,
                max(case when _is_inner then _count else 0 end) as _least,
                min(_point) as _point,
                max(_noise) as _noise,
                max(_step) as _step
            from
                (
                    select
                        _id,
                        _target,
                        _tier,
                        _is_outer,
                        _is_inner,
                        case
                            when bool_or(_is_many) or max(_point) - min(_point) > max(_noise)
                            then 2
                            else 1
                        end as _count,
                        min(_point) as _point,
                        max(_noise) as _noise,
                        max(if(_is_fine, 0e0, _step)) as _step
                    from _allowed
                    inner join {{ shadows }} using (_shadow)
                    group by _id, _target, _tier, _is_outer, _is_inner
                )
            group by _id, _target, _tier
        ),

        -- the tolerance counts only where the rules cannot be met without it
        _decisive as (
            select * from _counts qualify _tier = max(_tier) over (partition by _id, _target)
        )

    select
        _id,
        _target,
        case
            when _most is null
            then 'inconsistent'
            when _least = 2
            then 'free'
            when _least != _most
            then 'unsure'
            when _step > 0 and _noise > _step / 2
            then 'too_hard'
            else 'forced'
        end as _verdict,
        _point,
        _noise
    from _groups
    inner join {{ members }} using (_group)
    left join _decisive using (_id, _target)
{%- endmacro %}

{# The atoms of the clauses that the observed values do not meet. Each is `_slope` times the null,
   plus `_excess`. #}
{% macro _binding_atoms(cells, terms) -%}
    _terms as (
        select
            _asked._id,
            _step,
            _is_fine,
            _rows.*,
            _rows._column = _target as _is_own,
            _value,
            case
                when _value is null
                then 0e0
                when _code < 0
                then _coefficient * _value
                when _code = _value
                then _coefficient
                else 0e0
            end as _term
        from _asked
        inner join {{ terms }} as _rows on _rows._shadow = _asked._shadow
        left join
            {{ cells }} as _cells on _cells._id = _asked._id and _cells._column = _rows._column
    ),

    -- a term is cut at fixed binary places, so that the sums are exact in any order
    _limbs as (
        select *, round(_rest * {{ 2**20 }}e0) / {{ 2**20 }}e0 as _middle
        from (select *, _term - round(_term / {{ 2**20 }}e0) * {{ 2**20 }}e0 as _rest from _terms)
    ),

    _atoms as (
        select
            _id,
            _shadow,
            _test,
            max(_step) as _step,
            bool_or(_is_fine) as _is_fine,
            max(_operator) as _operator,
            max(_modulus) as _modulus,
            sum(case when _is_own then _coefficient else 0e0 end) as _slope,
            sum(case when _is_own then _noise else 0e0 end) as _own_noise,
            sum(_term - _rest)
            + sum(_middle)
            - max(_bound)
            + sum(round((_rest - _middle) * {{ 2**60 }}e0)) / {{ 2**60 }}e0 as _excess,
            sum(_noise * abs(coalesce(_value, 0e0))) + max(_margin) as _noise
        from _limbs
        group by _id, _shadow, _test, _atom
    ),

    -- steps that are lost in the noise of a fine decimal are no steps
    _binding as (
        select * replace (if(_is_fine and _noise > abs(_slope) * _step / 2, 0e0, _step) as _step)
        from _atoms
        qualify
            not bool_or(_slope = 0 and {{ duckdeck._atom_holds() }}) over (
                partition by _id, _shadow, _test
            )
    )
{%- endmacro %}

{# The values that pass, of those at and beside each bound. Beside a float is a `_side` of it. #}
{% macro _allowed_points(probes) -%}
    _points as (
        select _id, _shadow, _point, 0 as _side, _is_many, 0e0 as _blur
        from _asked
        inner join {{ probes }} using (_shadow)
        union
        select
            _id,
            _shadow,
            case
                when _step > 0
                then (round(- _excess / _slope / _step) + _offset) / round(1 / _step)
                else - _excess / _slope + 0e0
            end,
            case when _step > 0 then 0 else _offset end,
            _step = 0 and _offset != 0,
            _noise / abs(_slope)
        from _binding
        cross join (values (-1), (0), (1)) as _offsets(_offset)
        where _slope != 0
    ),

    _tried as (
        select
            _id,
            _shadow,
            _test,
            _point,
            _side,
            _is_many,
            _blur,
            _slope,
            _operator,
            _excess + _slope * _point as _excess,
            _noise + _own_noise * abs(_point) as _noise
        from _points
        left join _binding using (_id, _shadow)
    ),

    _allowed as (
        select _id, _shadow, _point, _is_many, max(_blur) as _noise
        from
            (
                select
                    _id,
                    _shadow,
                    _point,
                    _side,
                    _is_many,
                    max(_blur) as _blur,
                    bool_or(
                        case
                            when _test is null
                            then true
                            when _slope = 0
                            then false
                            when abs(_excess) > _noise
                            then _operator < 2 and _excess < 0
                            when _side = 0
                            then _operator != 1
                            else _operator < 2 and _slope * _side < 0
                        end
                    ) as _holds
                from _tried
                group by _id, _shadow, _point, _side, _is_many, _test
            )
        group by _id, _shadow, _point, _side, _is_many
        having bool_and(_holds)
    )
{%- endmacro %}

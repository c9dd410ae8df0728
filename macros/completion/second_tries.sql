{# From _drawn to _passed: a recipient whose donor's values would break a rule tries others, in ever
   wider rings around that donor, and last of all those whose values are nearest to a bound. It
   draws by weight in the first ring where any pass. `step.passes` is over `taker` and `donor`. #}
{% macro _completion_second_tries(state, step, seed) -%}
    {%- set prime, tries = duckdeck._prime(), 8 -%}
    {%- set key = "((_unit * 128 + _try) % " ~ prime ~ ")" -%}
    _takers as (select * from {{ state }} as taker where {{ step.takes }}),

    _failing as (
        select
            {%- for bound in step.bounds %} {{ bound }} as _bound_{{ loop.index }}, {% endfor %}
            _drawn._part,
            _unit,
            _drawn._slot
        from _drawn
        inner join _takers as taker on taker.{{ step.unit }} = _unit
        inner join {{ state }} as donor on donor._slot = _drawn._slot
        where not {{ step.passes }}
        group by _drawn._part, _unit, _drawn._slot
    ),

    _shuffled as (
        select
            _part,
            _slot,
            _score,
            {{ duckdeck._draw("(_slot % " ~ prime ~ ")", seed, step.purpose ~ "/line") }}
            as _shuffle
        from _scored
        where _is_donor and _part in (select _part from _failing)
    ),

    _line as (
        select
            _part,
            _slot,
            row_number() over (partition by _part order by _score, _shuffle, _slot) as _place,
            count(*) over (partition by _part) as _last
        from _shuffled
    ),

    _reaches as (
        select
            _unit,
            _part,
            _try,
            _ring,
            greatest(1, _place - {{ step.neighbours }} * pow(3, _ring)) as _low,
            least(_last, _place + {{ step.neighbours }} * pow(3, _ring)) as _high
        from _failing
        inner join _line using (_part, _slot)
        cross join
            (select range as _try, floor(range / {{ tries }}) as _ring from range({{ 12 * tries }}))
        where {{ step.neighbours }} * pow(3, _ring) < 9 * _last or _ring < 2
    ),

    {% if step.bounds %}
        _by_value as (
            select
                _shuffled._part,
                _slot,
                {{ step.value }} as _at,
                row_number() over (
                    partition by _shuffled._part order by {{ step.value }}, _shuffle, _slot
                ) as _place
            from _shuffled
            inner join {{ state }} using (_slot)
        ),
    {% endif %}

    _tried as (
        select _unit, _ring, _try, _slot
        from _reaches
        inner join
            _line
            on _line._part = _reaches._part
            and _place
            = _low
            + floor({{ duckdeck._uniform(key, seed, step.purpose ~ "/try") }} * (_high - _low + 1))
        {%- for bound in step.bounds %}
            union all
            select _unit, 99, 96 + {{ loop.index0 }} * {{ tries }} + _step, _slot
            from
                (
                    {{
                        duckdeck._completion_search(
                            "select _part, _at, _place from _by_value",
                            "select _part, _bound_" ~ loop.index ~ " as _at, _unit from _failing",
                            ["_part"],
                            ["_place"],
                        )
                    }}
                ) as _found
            cross join (select range as _step from range({{ tries }}))
            inner join
                _by_value
                on _by_value._part = _found._part
                and _by_value._place = _found._place + _step - 3
        {%- endfor %}
    ),

    _fit_to_give as (
        select _unit, _ring, _try, _tried._slot, min(donor._weight) as _weight
        from _tried
        inner join _takers as taker on taker.{{ step.unit }} = _unit
        inner join {{ state }} as donor on donor._slot = _tried._slot
        group by _unit, _ring, _try, _tried._slot
        having bool_and({{ step.passes }})
    ),

    _passed as (
        select _unit, coalesce(_second._slot, _drawn._slot) as _slot
        from _drawn
        left join
            (
                select _unit, _slot
                from _fit_to_give
                qualify
                    row_number() over (
                        partition by _unit
                        order by
                            _ring,
                            - ln({{ duckdeck._uniform(key, seed, step.purpose ~ "/race") }})
                            / _weight,
                            _try
                    )
                    = 1
            ) as _second using (_unit)
        {%- if step.refines %}
            where _second._slot is not null or _unit not in (select _unit from _failing)
        {%- endif %}
    )
{%- endmacro %}

{# From _scored to _drawn: each recipient draws one of its k nearest donors, by weight. Donors with
   one score stand in for each other. There is no join of recipients to donors: each search sorts
   both into one line, and carries the last donor's columns forward. #}
{% macro _completion_neighbours(step, seed) -%}
    {%- set k, key = step.neighbours, "(_unit % " ~ duckdeck._prime() ~ ")" -%}
    _donors as (
        select
            _part,
            _score,
            _slot,
            row_number() over _ties as _turn,
            sum(_weight) over _ties - _weight as _before,
            sum(_weight) over _all_ties as _mass,
            count(*) over _all_ties as _size
        from _scored
        where _is_donor
        window
            _ties as (partition by _part, _score order by _slot rows unbounded preceding),
            _all_ties as (
                partition by _part, _score
                order by _slot
                rows between unbounded preceding and unbounded following
            )
    ),

    -- a run of k donors is the nearest from the midpoint of its last donor and the one before it
    _runs as (
        select
            _part,
            _score,
            _mass,
            row_number() over _line as _place,
            lag(_score) over _line + lead(_score, {{ k - 1 }}) over _line as _twice_midpoint,
            sum(_share) over _so_far - _share as _start,
            sum(_share) over _to_last as _end
        from (select *, floor(_mass / _size) as _share from _donors where _turn <= {{ k }})
        window
            _line as (partition by _part order by _score, _turn),
            _so_far as (partition by _part order by _score, _turn rows unbounded preceding),
            _to_last as (
                partition by _part
                order by _score, _turn
                rows between unbounded preceding and {{ k - 1 }} following
            )
    ),

    _in_runs as (
        {{
            duckdeck._completion_search(
                "select _part, coalesce(_twice_midpoint + 1, -1e30) as _at, _start, _end "
                "from _runs where _place = 1 or _twice_midpoint is not null",
                "select _part, 2 * _score as _at, _unit from _scored where not _is_donor",
                ["_part"],
                ["_start", "_end"],
            )
        }}
    ),

    _darts as (
        select
            _part,
            _unit,
            _start + floor(
                {{ duckdeck._uniform(key, seed, step.purpose ~ "/run") }} * (_end - _start)
            ) as _at,
            {{ duckdeck._uniform(key, seed, step.purpose ~ "/tie") }} as _tie
        from _in_runs
    ),

    {% if step.is_weighted %}
        _at_scores as (
            {{
                duckdeck._completion_search(
                    "select _part, _start as _at, _score from _runs",
                    "select _part, _at, _unit from _darts",
                    ["_part"],
                    ["_score"],
                )
            }}
        ),

        _drawn as (
            {{
                duckdeck._completion_search(
                    "select _part, _score, _before / _mass as _at, _slot from _donors",
                    "select _part, _score, "
                    ~ duckdeck._uniform(key, seed, step.purpose ~ "/tie")
                    ~ " as _at, _unit from _at_scores",
                    ["_part", "_score"],
                    ["_slot"],
                )
            }}
        )
    {% else %}
        _drawn as (
            select _darts._part, _unit, _donors._slot
            from _darts
            inner join _runs on _runs._part = _darts._part and _runs._start = _at
            inner join
                _donors
                on _donors._part = _darts._part
                and _donors._score = _runs._score
                and _donors._before = floor(_tie * _runs._mass)
        )
    {% endif %}
{%- endmacro %}

{# Each seeker's _unit, with the `carried` columns of the last mark at or before its _at. Those must
   grow along the marks. A seeker with no such mark is left out. #}
{% macro _completion_search(marks, seekers, keys, carried) -%}
    {%- set keys = keys | join(", ") -%}
    select {{ keys }}, _unit, {{ carried | join(", ") }}
    from
        (
            select
                {{ keys }},
                _unit,
                {%- for name in carried %}
                    max({{ name }}) over (
                        partition by {{ keys }}
                        order by _at, _unit is not null
                        rows unbounded preceding
                    ) as {{ name }},
                {%- endfor %}
            from
                (
                    select {{ keys }}, _at, null as _unit, {{ carried | join(", ") }}
                    from ({{ marks }})
                    union all
                    select {{ keys }}, _at, _unit{{ ", null" * carried | length }}
                    from ({{ seekers }})
                )
        )
    where _unit is not null and {{ carried[0] }} is not null
{%- endmacro %}

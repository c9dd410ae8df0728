{# From _scored to _drawn: each recipient draws one of its k nearest donors, by weight. Donors with
   one score stand in for each other. There is no join of recipients to donors: each search sorts
   both into one line, and carries the last donor's columns forward. #}
{% macro _completion_neighbours(step, seed) -%}
    {%- set k, key = step.neighbours, "(_unit % " ~ duckdeck._prime() ~ ")" -%}
    -- each donor starts a run of k, which is the nearest from the midpoint between its last donor
    -- and the one before its first
    _donors as (
        select
            _part,
            _score,
            _slot,
            _weight,
            lag(_score) over _line + lead(_score, {{ k - 1 }}) over _line as _twice_midpoint,
            sum(_weight) over (partition by _part order by _score, _slot rows unbounded preceding)
            - _weight as _start,
            sum(_weight) over (
                partition by _part
                order by _score, _slot
                rows between current row and {{ k - 1 }} following
            ) as _length
        from _scored
        where _is_donor
        window _line as (partition by _part order by _score, _slot)
    ),

    _ties as (
        select _part, _score, min(_start) as _start, sum(_weight) as _mass
        from _donors
        group by _part, _score
    ),

    _in_runs as (
        {{
            duckdeck._completion_search(
                "select _part, coalesce(_twice_midpoint + 1, -1e30) as _at, "
                "max(_start) as _start, max(_start + _length) as _end from _donors "
                "where _start = 0 or _twice_midpoint is not null group by _part, _twice_midpoint",
                "select _part, 2 * _score as _at, _unit from _scored where not _is_donor",
                ["_part"],
                ["_start", "_end"],
            )
        }}
    ),

    -- the first draw chooses a score in the run, and the second a donor among all with that score
    {% set first = duckdeck._uniform(key, seed, step.purpose ~ "/run") %}
    {% set second = duckdeck._uniform(key, seed, step.purpose ~ "/tie") %}
    {% set run = "_start + floor(" ~ first ~ " * (_end - _start))" %}
    {% set tie = "_ties._start + floor(" ~ second ~ " * _mass)" %}
    {% if step.is_weighted %}
        _at_ties as (
            {{
                duckdeck._completion_search(
                    "select _part, _start as _at, _start from _ties",
                    "select _part, " ~ run ~ " as _at, _unit from _in_runs",
                    ["_part"],
                    ["_start"],
                )
            }}
        ),

        _at_donors as (
            {{
                duckdeck._completion_search(
                    "select _part, _start as _at, _start from _donors",
                    "select _part, " ~ tie ~ " as _at, _unit from _at_ties "
                    "inner join _ties using (_part, _start)",
                    ["_part"],
                    ["_start"],
                )
            }}
        ),
    {% else %}
        _at_donors as (
            select _part, _unit, {{ tie }} as _start
            from (select _part, _unit, {{ run }} as _start from _in_runs) as _darts
            inner join _donors using (_part, _start)
            inner join _ties using (_part, _score)
        ),
    {% endif %}

    _drawn as (select _part, _unit, _slot from _at_donors inner join _donors using (_part, _start))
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

{# The steps of `prorate`. They work in whole numbers, so sums and ties are exact:
   the total in units of the last decimal, and the parts in billionths. #}
{% macro _prorating_steps(plan) -%}
    {%- set input, parts, decimals, status = (
        plan.input,
        plan.parts,
        plan.decimals,
        duckdeck._quote(plan.status),
    ) -%}
    {%- set names = duckdeck._numbered("_part", parts | length) -%}
    {%- set unit = 10 ** (9 - decimals) -%}
    {%- set are_rounded, kept_amounts = [], [] -%}
    _forms as (
        select
            {{ duckdeck._quote(plan.id) }} as _id,
            {%- for part in parts %}
                {%- set is_kept, amount = plan.kept[loop.index0], duckdeck._in_units(
                    input, part, decimals, 9
                ) %}
                {%- if is_kept %}
                    -- a part that is kept counts as zero, and comes off the total
                    {{ is_kept }} as _keeps_{{ loop.index }},
                    case
                        when {{ is_kept }} then 0 else {{ amount }}
                    end as {{ names[loop.index0] }},
                    {%- do kept_amounts.append(
                        "case when " ~ is_kept ~ " then " ~ amount ~ " else 0 end"
                    ) %}
                    {%- do are_rounded.append(
                        "("
                        ~ is_kept
                        ~ " or "
                        ~ duckdeck._is_rounded(input, part, decimals)
                        ~ ")"
                    ) %}
                {%- else %}
                    {{ amount }} as {{ names[loop.index0] }},
                    {%- do are_rounded.append(duckdeck._is_rounded(input, part, decimals)) %}
                {%- endif %}
            {%- endfor %}
            {%- if kept_amounts %}
                {{ duckdeck._in_units(input, plan.total, decimals, 9) }}
                - {{ kept_amounts | join(" - ") }} as _left,
                _left {{ "//" }} {{ unit }} as _total,
                _left % {{ unit }} = 0 as _total_is_rounded,
            {%- else %}
                {{ duckdeck._in_units(input, plan.total, decimals, decimals) }} as _total,
                {{ duckdeck._is_rounded(input, plan.total, decimals) }} as _total_is_rounded,
            {%- endif %}
            {{ are_rounded | unique | join("\n            and ") }} as _parts_are_rounded
        from _input
        {%- if plan.where %} where {{ duckdeck._expression(plan.where) }} {%- endif %}
    ),

    _judged as materialized(
        select
            *,
            case
                when _sum is null or _total is null
                then 'failed_null'
                when not _total_is_rounded
                then 'failed_decimals'
                when _parts_are_rounded and _sum = _total * {{ unit }}
                then 'unchanged'
                when _sum = 0 and _total != 0
                then 'failed_zero_sum'
                when sign(_sum) * sign(_total) < 0
                then 'failed_sign'
                else 'prorated'
            end as _status
        from (select *, {{ names | join(" + ") }} as _sum from _forms)
    ),

    _outcomes as (
        select
            _id,
            _status as {{ status }}
            {% for is_kept in plan.kept %}
                {{ ", _keeps_" ~ loop.index if is_kept else "" }}
            {% endfor %}
        from _judged
    ),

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
            _part * _direction * case when _sum = 0 then 1 else abs(_total) end as _numerator,
            case when _sum = 0 then {{ unit }} else abs(_sum) end as _denominator
        from
            (
                select *, case when _sum < 0 then -1 else 1 end as _direction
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
            _id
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

{# An amount times 10^places. A double that is rounded to `decimals` is read as that decimal. #}
{% macro _in_units(input, name, decimals, places) %}
    {% set value = duckdeck._known_value(input, name) %}
    {% set kind = duckdeck._column(input, name).kind %}
    {% set type = duckdeck._column(input, name).type %}
    {% if kind == "integer" %}
        {% do return("cast(" ~ value ~ " as hugeint) * " ~ 10**places) %}
    {% endif %}
    {# NaN becomes null here, so that the check on the input is what reports it. #}
    {% set as_rounded = (
        "cast("
        ~ duckdeck._as_decimal(value, decimals, type, "try_cast")
        ~ " * "
        ~ 10**places
        ~ " as hugeint)"
    ) %}
    {% set as_given = (
        "cast("
        ~ duckdeck._as_decimal(value, places, type, "try_cast")
        ~ " * "
        ~ 10**places
        ~ " as hugeint)"
    ) %}
    {% do return(
        as_given
        if kind == "decimal" or places == decimals
        else "case when "
        ~ duckdeck._is_rounded(input, name, decimals)
        ~ "\n            then "
        ~ as_rounded
        ~ "\n            else "
        ~ as_given
        ~ " end"
    ) %}
{% endmacro %}

{# A double may miss its decimal by a few bits, as 0.1 + 0.2 does. #}
{% macro _is_rounded(input, name, decimals) %}
    {% set value = duckdeck._quote(name) %}
    {% set gap = "abs(" ~ value ~ " - round(" ~ value ~ ", " ~ decimals ~ "))" %}
    {% set noise = (
        "case typeof("
        ~ value
        ~ ") when 'DOUBLE' then 1e-10 + 1e-15 * abs("
        ~ value
        ~ ") else 0 end"
    ) %}
    {% do return(
        {"integer": "true", "decimal": gap ~ " = 0"}.get(
            duckdeck._column(input, name).kind, gap ~ " <= " ~ noise
        )
    ) %}
{% endmacro %}

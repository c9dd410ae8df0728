{# The records for the solver, numbered. #}
{% macro _undecided_records(records, verdicts) -%}
    select *, row_number() over (order by _id) as _number
    from {{ records }}
    where
        _id in (
            select _id
            from {{ verdicts }}
            group by _id
            having bool_or(_verdict = 'unsure') and not bool_or(_verdict = 'inconsistent')
        )
{%- endmacro %}

{% macro _deduced_rows(macro, relation, id, records, verdicts, left, solved, columns, prefix) -%}
    {%- set input = duckdeck._rule_input(macro, relation, id) -%}
    {%- set prefix = duckdeck._prefix(input, prefix, ["deduction_status"], may_number=true) -%}
    {%- set values, changes = [], [] -%}
    {%- for column in columns -%}
        {%- set name = duckdeck._quote(column.name) -%}
        {%- set old = "cast(_input." ~ name ~ " as " ~ column.type ~ ")" -%}
        {%- set new = "_fills._new_" ~ column.place -%}
        {%- do values.append("coalesce(" ~ old ~ ", " ~ new ~ ") as " ~ name) -%}
        {%- do changes.append(
            dict(
                column=column.name,
                old="null",
                new=new,
                is_set=new ~ " is not null",
                donor="null",
            )
        ) -%}
    {%- endfor -%}
    {%- if duckdeck._is_tracked(input) -%}
        {%- set notes = duckdeck._noted("_input.duckdeck_changes", "deduce", changes) -%}
        {%- do values.append(notes ~ " as duckdeck_changes") -%}
    {%- endif -%}
    {{ duckdeck._opening(input) }},

    {{ duckdeck._deduced_steps(records, verdicts, left, solved, columns) }}

    select
        _input.*
        {%- if input.returns_working_id %} exclude ({{ input.id }}) {% endif %}
        {%- if values %} replace ({{ values | join(",\n") }}) {% endif %},
        coalesce(_fills._status, 'observed') as {{ duckdeck._quote(prefix ~ "deduction_status") }}
    from _input
    left join _fills on _fills._id = _input.{{ duckdeck._quote(input.id) }}
{%- endmacro %}

{% macro _deduced_steps(records, verdicts, left, solved, columns) -%}
    _verdicts as (
        select _id, _target, _verdict, _point, _noise
        from {{ verdicts }}
        anti join {{ left }} using (_id)
        union all
        select _id, _target, _verdict, _point, _noise
        from {{ left }}
        inner join {{ solved }} using (_number)
        union all
        select _id, -1, 'inconsistent', 0e0, 0e0
        from {{ records }}
        where _failed != ''
    ),

    -- a value that misses a round number only by the noise of its sum becomes that number
    _rounded as (
        select
            _id,
            _target,
            _verdict,
            case
                when
                    _verdict != 'forced'
                    or bool_or(_verdict = 'inconsistent') over (partition by _id)
                then null
                {%- for scale in ("1e0", "1e2", "1e4", "1e6") %}
                    when abs(_point - round(_point * {{ scale }}) / {{ scale }}) <= _room
                    then round(_point * {{ scale }}) / {{ scale }} + 0e0
                {%- endfor %}
                else _point
            end as _point
        from
            (
                select
                    *,
                    if(
                        _target in (
                            -1
                            {%- for column in columns if column.is_fine %}
                                , {{ column.place }}
                            {% endfor %}
                        ),
                        _noise,
                        _noise / 50
                    ) as _room
                from _verdicts
            )
    ),

    _wide as (
        select
            {%- for column in columns %}
                max(
                    case when _target = {{ column.place }} then _point end
                ) as _point_{{ column.place }},
            {%- endfor %}
            bool_or(_verdict = 'inconsistent') as _is_inconsistent,
            bool_or(_verdict = 'too_hard') as _is_too_hard,
            count(*) as _nulls,
            count(_point) as _forced,
            _id
        from _rounded
        group by _id
    ),

    _typed as (
        select
            {%- for column in columns %}
                {{ duckdeck._deduced_value(column) }} as _new_{{ column.place }},
            {%- endfor %}
            *
        from _wide
    ),

    _fills as (
        select
            *,
            case
                when _is_inconsistent
                then 'inconsistent'
                when
                    _is_too_hard
                    {%- for column in columns %}
                        or _point_{{ column.place }} is not null and _new_{{ column.place }} is null
                    {%- endfor %}
                then 'too_hard'
                when _forced = _nulls
                then 'deduced'
                when _forced > 0
                then 'partly_deduced'
                else 'not_forced'
            end as _status
        from _typed
    )
{%- endmacro %}

{# The `_point` as a value of the column's type; null if the type cannot hold it. #}
{% macro _deduced_value(column) -%}
    {%- set point = "_point_" ~ column.place -%}
    {%- if column.type == "BOOLEAN" -%} {{ point }} = 1
    {%- elif column.categories -%}
        cast(
            case
                {{ point }}
                {%- for category in column.categories %}
                    when {{ loop.index0 }} then {{ duckdeck._literal(category) }}
                {%- endfor %}
            end as {{ column.type }}
        )
    {%- elif not column.is_number -%} cast(null as {{ column.type }})
    {%- elif column.is_fine -%}
        case
            when round({{ point }} * 1e6) / 1e6 = {{ point }}
            then try_cast(try_cast({{ point }} as decimal(38, 6)) as {{ column.type }})
            else try_cast({{ point }} as {{ column.type }})
        end
    {%- else -%} try_cast({{ point }} as {{ column.type }})
    {%- endif -%}
{%- endmacro %}

{% macro _deduction_counts(relation, status) -%}
    select {{ duckdeck._quote(status) }}, count(*) from {{ relation }} group by 1
{%- endmacro %}

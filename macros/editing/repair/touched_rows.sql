{# The records that changed, or that do not pass. Every rule is checked again on the new values,
   and the status comes from that check. #}
{% macro _touched_rows(plan, screened, located, mended, checks) -%}
    {%- set input = duckdeck._repair_input(plan) -%}
    {%- set before, after, columns, changes = [], [], [], [] -%}
    {%- for check in checks -%}
        {%- set name = duckdeck._literal(check.name) -%}
        {%- do before.append("case when not " ~ check.before ~ " then " ~ name ~ " end") -%}
        {%- do after.append("case when " ~ check.after ~ " is not true then " ~ name ~ " end") -%}
    {%- endfor -%}
    {%- for name in plan.names -%}
        {%- set n, how = loop.index0, "_how_" ~ loop.index0 -%}
        {%- do columns.append(duckdeck._literal(name ~ ": ") ~ " || " ~ how) -%}
        {%- do changes.append(
            dict(
                column=name,
                is_set=how ~ " is not null",
                old="_old_" ~ n,
                new="_new_" ~ n,
                donor="case when "
                ~ how
                ~ " in ('imputed', 'adjusted') then _donor end",
                detail=how ~ " || ' (' || _why_" ~ n ~ " || ')'",
            )
        ) -%}
    {%- endfor -%}
    with
        {{ duckdeck._compared_step(input, plan, screened, located, mended) }},

        _checked as (
            select *, nullif(concat_ws(', ', {{ after | join(",\n") }}), '') as _failed
            from _compared
        )

    select
        {%- for name in plan.names %} _new_{{ loop.index0 }}, {% endfor %}
        _duckdeck_key,
        _donor,
        _failed,
        nullif(concat_ws(', ', {{ before | join(",\n") }}), '') as _failed_before,
        nullif(concat_ws(', ', {{ columns | join(",\n") }}), '') as _columns,
        {{ duckdeck._noted("_notes", "repair", changes) }} as _notes_after,
        case
            when _unsolved is not null
            then _unsolved
            when _failed is not null
            then 'unsolvable_rule'
            {%- for how in ["from_medians", "adjusted", "imputed", "deduced", "corrected"] %}
                when
                    false
                    {%- for name in plan.names %}
                        or _how_{{ loop.index0 }} = '{{ how }}'
                    {% endfor %}
                then '{{ how }}'
            {%- endfor %}
            else 'passed'
        end as _status
    from _checked
{%- endmacro %}

{# A record that was located and not mended keeps its values, but for errors of a known cause. #}
{% macro _compared_step(input, plan, screened, located, mended) -%}
    _compared as (
        select
            {%- for name in plan.names %}
                {%- set n, column = loop.index0, duckdeck._quote(name) %}
                {%- set mark = duckdeck._literal(", " ~ name ~ ": ") %}
                {%- set is_corrected = "_old." ~ column ~ " != _screened." ~ column %}
                _old.{{ column }} as _old_{{ n }},
                coalesce(_mended._value_{{ n }}, _screened.{{ column }}) as _new_{{ n }},
                coalesce(
                    _mended._how_{{ n }}, case when {{ is_corrected }} then 'corrected' end
                ) as _how_{{ n }},
                coalesce(
                    _mended._why_{{ n }},
                    case
                        when {{ is_corrected }}
                        then
                            split_part(
                                split_part(', ' || _duckdeck_known_errors, {{ mark }}, 2), ', ', 1
                            )
                    end
                ) as _why_{{ n }},
            {%- endfor %}
            _old._duckdeck_key,
            {{ "_old.duckdeck_changes" if duckdeck._is_tracked(input) else "'v1'" }} as _notes,
            _mended._duckdeck_donor as _donor,
            case
                when _mended._duckdeck_key is null then _screened._duckdeck_verdict
            end as _unsolved
        from ({{ duckdeck._doubtful_rows(input, plan, screened, located) }}) as _screened
        inner join
            {{ duckdeck._with_repair_key(input, plan.relation) }} as _old
            on _old._duckdeck_key = _screened._duckdeck_key
        left join {{ mended }} as _mended on _mended._duckdeck_key = _screened._duckdeck_key
    )
{%- endmacro %}

{% macro _doubtful_rows(input, plan, screened, located) -%}
    select _rows.*, _duckdeck_verdict
    from {{ duckdeck._with_repair_key(input, screened) }} as _rows
    left join
        (
            select
                _duckdeck_key,
                coalesce(
                    max(case when "column" is null then reason end), 'too_hard'
                ) as _duckdeck_verdict
            from {{ duckdeck._with_repair_key(input, located) }}
            group by _duckdeck_key
        ) as _located
        on _located._duckdeck_key = _rows._duckdeck_key
    where
        _duckdeck_verdict is not null or _duckdeck_known_errors is not null or not {{ plan.passes }}
{%- endmacro %}

{# The analyst's macro is tried on two blanked copies of each respondent. With true value y and
   imputed values a and b, (y - a)(y - b) - (a - b)^2 / 2 measures the true value's variance less
   the imputed one's. Writes that as _lacks. #}
{% macro _pseudo_copy_steps(plan) -%}
    {%- set imputer = plan.imputer -%}
    {%- set id = duckdeck._quote(imputer.id) -%}
    {%- set columns = duckdeck._comparable_columns(imputer) -%}
    {%- set given = [] -%}
    {%- for item in plan.figures -%}
        {%- do given.append(
            duckdeck._item_value(item)
            if item.is_all or item.name | lower in plan.input.columns
            else "cast(null as double)"
        ) -%}
    {%- endfor -%}
    -- a column that the macro adds counts as changed
    _compared as materialized(
        select
            _after.{{ id }} as _id,
            {{ duckdeck._was_imputed(imputer, "_after.") }} as _is_imputed,
            _after.{{ imputer.status }} = 'observed' and not _is_imputed as _is_respondent
            {%- for item in plan.figures %}
                ,
                {%- set name = duckdeck._quote(item.name) %}
                {{
                    (
                        "false"
                        if item.is_all
                        else (
                            "_before." ~ name ~ " is distinct from _after." ~ name
                            if item.name | lower in columns
                            else "true"
                        )
                    )
                }} as _is_changed_{{ loop.index }}
            {%- endfor %}
            {%- for name in duckdeck._quote_all(columns) %}
                ,
                _before.{{ name }} as _old_{{ loop.index }},
                _is_imputed
                and _before.{{ name }}
                is distinct from _after.{{ name }} as _is_new_{{ loop.index }}
            {%- endfor %}
        from _source as _before
        inner join _data as _after on _after.{{ id }} = _before.{{ id }}
    ),

    {{ duckdeck._marker_step(columns) }},

    _copied as materialized(
        select
            _source.*
            {% if columns %}
                replace (
                    {%- for key in columns %}
                        {%- set name = duckdeck._quote(plan.input.columns[key].name) %}
                        case
                            when _copies._copy > 0 and _markers._is_marked_{{ loop.index }}
                            then _markers._marker_{{ loop.index }}
                            else _source.{{ name }}
                        end as {{ name }}{{ "," if not loop.last else "" }}
                    {%- endfor %}
                )
            {% endif %},
            _members._record * 3 + _copies._copy as _duckdeck_slot,
            1 as _duckdeck_replicate
        from _source
        inner join _members on _members._id = _source.{{ id }}
        cross join range(3) as _copies(_copy)
        cross join _markers
        where _copies._copy = 0 or _members._id in (select _id from _compared where _is_respondent)
    ),
    {{ duckdeck._replicate_steps(imputer, "_copied", 1) }}

    _guesses as materialized(
        select *, _duckdeck_slot {{ "//" }} 3 as _record, _duckdeck_slot % 3 as _copy
        from
            (
                select
                    _duckdeck_slot
                    {% for item in plan.figures %}
                        , {{ duckdeck._item_value(item) }} as _y_{{ loop.index }}
                    {% endfor %}
                from ({{ duckdeck._reimputation(imputer, "_copied", 1) }})
                where {{ duckdeck._was_imputed(imputer) }} and _duckdeck_slot % 3 > 0
            )
        inner join
            (
                select
                    _duckdeck_slot
                    {% for value in given %}, {{ value }} as _given_{{ loop.index }}{% endfor %}
                from _copied
            ) using (_duckdeck_slot)
    ),

    -- an item that the macro changed in no copy was not measured
    _lacks as materialized(
        select
            _item, _domain, _a as _level, (_y - _a) * (_y - _b) - (_a - _b) * (_a - _b) / 2 as _lack
        from
            (
                {%- for item in plan.figures %}
                    {%- set y = "_y_" ~ loop.index %}
                    select
                        {{ loop.index }} as _item,
                        _record,
                        max(case when _copy = 1 then {{ y }} end) as _a,
                        max(case when _copy = 2 then {{ y }} end) as _b
                    from _guesses
                    where
                        (
                            select count(*) > 0
                            from _guesses
                            where {{ y }} is distinct from _given_{{ loop.index }}
                        )
                    group by _record {{ "union all" if not loop.last else "" }}
                {%- endfor %}
            )
        inner join (select _record, _id from _members) using (_record)
        inner join _values using (_item, _id)
        where isfinite(_a + _b)
    )
{%- endmacro %}

{# The first and last steps of pyengine/_methods/adjustment. A column is _x_n, and may move if
   _free_n. #}
{% macro _rows_to_adjust(relation, id, cells, names, breaks) -%}
    {%- set input = duckdeck._identified(duckdeck._read_input("adjust", relation), id) -%}
    select
        *,
        {{ duckdeck._draw_key("_id", duckdeck._column(input, input.id)) }} as _key,
        'infeasible' as _outcome
    from
        (
            select
                {%- for name in names %}
                    {{ duckdeck._quote(name) }} as _x_{{ loop.index0 }},
                {%- endfor %}
                {%- for cell in cells %}
                    {{ duckdeck._expression(cell.may_move) }} is true
                    and {{ duckdeck._known_value(input, cell.name) }}
                    is not null as _free_{{ loop.index0 }},
                {%- endfor %}
                {{ input.key }} as _id
            from {{ relation }}
        )
    where {{ breaks }}
{%- endmacro %}

{% macro _adjusted_rows(relation, id, cells, work, fails) -%}
    {%- set input = duckdeck._identified(duckdeck._read_input("adjust", relation), id) -%}
    {%- set values, changes = [], [] -%}
    {%- for cell in cells -%}
        {%- set old = "_old." ~ duckdeck._quote(cell.name) -%}
        {%- set new = "coalesce(_new._x_" ~ loop.index0 ~ ", " ~ old ~ ")" -%}
        {%- do values.append(new ~ " as " ~ duckdeck._quote(cell.name)) -%}
        {%- set is_set = old ~ " is distinct from " ~ new -%}
        {%- do changes.append(
            dict(column=cell.name, old=old, new=new, is_set=is_set, donor="null")
        ) -%}
    {%- endfor -%}
    {%- if duckdeck._is_tracked(input) -%}
        {%- set notes = duckdeck._noted("duckdeck_changes", "adjust", changes) -%}
        {%- do values.append(notes ~ " as duckdeck_changes") -%}
    {%- endif -%}
    select
        * exclude (_duckdeck_adjusted_id, _duckdeck_tried),
        case
            when {{ fails.solvable }}
            then if(_duckdeck_tried = 'too_hard', 'too_hard', 'infeasible')
            when {{ fails.other }}
            then 'unsolvable_rule'
            when _duckdeck_tried = 'adjusted'
            then 'adjusted'
        end as _duckdeck_outcome
    from
        (
            select
                _old.*
                {% if values %} replace ({{ values | join(",\n") }}) {% endif %},
                {%- for change in changes %}
                    {{ change.is_set }} as _duckdeck_moved_{{ loop.index0 }},
                {%- endfor %}
                _new._outcome as _duckdeck_tried
            from (select *, {{ input.key }} as _duckdeck_adjusted_id from {{ relation }}) as _old
            left join {{ work }} as _new on _new._id = _old._duckdeck_adjusted_id
        )
{%- endmacro %}

{# One round: a copy takes the pivot that moves its largest value, or splits into all its branches.
   A copy that costs no less than its record's best is dropped, as its cost can only grow. #}
{% macro _moved_copies(copies, best, ways, plan) -%}
    {%- set seed = duckdeck._seed("adjust", plan.seed) -%}
    with
        _open as (
            select
                _copies.*,
                row_number() over (partition by _id order by _copies._path, _state) as _copy,
                case
                    _fault
                    {%- for fault in plan.faults %}
                        when {{ loop.index0 }} then {{ fault.amount }}
                    {%- endfor %}
                end as _amount
            from {{ copies }} as _copies
            left join (select _id, _cost as _least from {{ best }}) as _best using (_id)
            where _fault is not null and (_cost + _noise >= _least) is not true
        ),

        _offers as (
            select
                _id,
                _copy,
                _way,
                _bound,
                case
                    _cell
                    {%- for cell in plan.cells %}
                        when {{ loop.index0 }} then _size_{{ loop.index0 }}
                    {%- endfor %}
                    else -1e0
                end as _size,
                (_path * 1009 + _way) % {{ duckdeck._prime() }} as _key
            from _open
            inner join {{ ways }} as _ways using (_state, _fault)
            where _way >= 0
        ),

        _taken as (
            select _id, _copy, _way, _luck
            from (select *, {{ duckdeck._draw("_key", seed, "adjust") }} as _luck from _offers)
            qualify
                row_number() over (partition by _id, _copy, _bound order by _size desc, _luck, _way)
                = 1
        ),

        _copies as (
            select {{ duckdeck._stepped_columns(plan) }}
            from _open
            inner join _taken using (_id, _copy)
            inner join {{ ways }} as _ways using (_state, _fault, _way)
        )

        {{ duckdeck._with_faults(plan) }}
{%- endmacro %}

{% macro _stepped_columns(plan) -%}
    _id,
    _luck as _path,
    _noise,
    {%- for cell in plan.cells %}
        {%- set n = loop.index0 %}
        _open._move_{{ n }} + _amount * _direction_{{ n }} as _move_{{ n }},
        _size_{{ n }},
    {%- endfor %}
    {%- for bound in plan.bounds %}
        {%- set n = loop.index0 %}
        {%- if bound.cell < 0 %} _room_{{ n }},
        {%- else %}
            {%- set step = plan.cells[bound.cell].step ~ "e0" %}
            if(
                _bound = {{ n }},
                floor({{ bound.sign }} * _open._move_{{ bound.cell }} / {{ step }}) * {{ step }},
                _room_{{ n }}
            ) as _room_{{ n }},
        {%- endif %}
        _binds_{{ n }} or _bound = {{ n }} as _binds_{{ n }},
    {%- endfor %}
    {%- for applies in plan.choices %} _applies_{{ loop.index0 }}, {% endfor %}
    _next as _state
{%- endmacro %}

{# The search for the least moves. A record has a copy for each branch that is still open, which
   holds its moves so far and the first _fault that they leave. #}
{% macro _unmoved_copies(work, among, plan) -%}
    {%- set marks = [] -%}
    {%- for cell in plan.cells -%}
        {%- do marks.append("if(_free_" ~ loop.index0 ~ ", 'o', '.')") -%}
    {%- endfor -%}
    with
        _copies as (
            select
                _id,
                _key as _path,
                _noise,
                {%- for cell in plan.cells %}
                    0e0 as _move_{{ loop.index0 }},
                    abs(cast(_x_{{ loop.index0 }} as double)) as _size_{{ loop.index0 }},
                {%- endfor %}
                {%- for bound in plan.bounds %}
                    {{ bound.room }} as _room_{{ loop.index0 }},
                    {{ bound.binds }} as _binds_{{ loop.index0 }},
                {%- endfor %}
                {%- for applies in plan.choices %}
                    {{ applies }} as _applies_{{ loop.index0 }},
                {%- endfor %}
                concat({{ marks | join(", ") }}) as _state
            from (select *, {{ plan.noise }} as _noise from {{ work }} where {{ among }})
        )

        {{ duckdeck._with_faults(plan) }}
{%- endmacro %}

{% macro _with_faults(plan) -%}
    select
        *,
        case
            {%- for fault in plan.faults %}
                when {{ fault.test }} then {{ loop.index0 }}
            {% endfor %}
        end as _fault,
        {{ plan.cost }} as _cost
    from _copies
{%- endmacro %}

{% macro _fault_patterns(copies, most) -%}
    select _state, _fault
    from {{ copies }}
    where _fault is not null
    group by _state, _fault
    order by count(*) desc, _state, _fault
    limit {{ most }}
{%- endmacro %}

{# Each record's cheapest finished copy. One with too many copies, or whose pattern got no turn, is
   given up: its cost of -1 ends all of them. #}
{% macro _best_moves(copies, best, ways, plan) -%}
    {%- set moves = [] -%}
    {%- for cell in plan.cells -%} {%- do moves.append("_move_" ~ loop.index0) -%} {%- endfor -%}
    select *
    from
        (
            select _id, _path, if(_fault is null, _cost, -1e0) as _cost, {{ moves | join(", ") }}
            from {{ copies }} as _copies
            {%- if ways %}
                left join
                    (select _state, _fault, _way from {{ ways }} where _way <= 0) as _known using (
                        _state, _fault
                    )
                qualify _way is null or count(*) over (partition by _id) > {{ plan.branches }}
            {%- endif %}
            {%- if best %}
                union all
                select *
                from {{ best }}
            {%- endif %}
        )
    qualify row_number() over (partition by _id order by _cost, _path, {{ moves | join(", ") }}) = 1
{%- endmacro %}

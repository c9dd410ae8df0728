{# What a step writes into the state. `step.sets` has SQL over `taker` and `donor` for each of the
   state's columns that changes, in the rows that `step.clears`. One with no donor gets nulls,
   unless the step `refines` an earlier draw. #}
{% macro _completion_fills(state, step, scored, seed) -%}
    with
        _scored as (
            {%- if step.unit == "_home" %}
                -- a household gives and takes as one, on its members' mean prediction
                select
                    min(_slot) as _slot,
                    _unit,
                    _part,
                    ceil(sum(_weight) / count(*)) as _weight,
                    _is_donor,
                    floor(sum(_score) / count(*)) as _score
                from ({{ scored }})
                group by _unit, _part, _is_donor
            {%- else %}{{ scored }}
            {%- endif %}
        ),

        {{ duckdeck._completion_neighbours(step, seed) }}
        {%- if step.passes %}
            , {{ duckdeck._completion_second_tries(state, step, seed) }}
        {% endif %}

    select
        {%- for name, value in step.sets.items() %} {{ value }} as {{ name }}, {% endfor %}
        taker._slot
    from
        (select * from {{ state }} where {{ step.clears }}) as taker
        {{ "inner" if step.refines else "left" }}
    join {{ "_passed" if step.passes else "_drawn" }} as _matches on _unit = taker.{{ step.unit }}
    {%- if step.holds %}
        -- a member whose filter was missing still gets the household's own value
        left join
            (
                select _home as _own_home, min(_slot) as _own_slot
                from {{ state }}
                where {{ step.holds }}
                group by _home
            ) as _own
            on _own_home = taker._home
    {%- endif %}
    left join
        {{ state }} as donor
        on donor._slot
        = {{ "coalesce(_own_slot, _matches._slot)" if step.holds else "_matches._slot" }}
{%- endmacro %}

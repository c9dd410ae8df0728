{# The working rows, with those moves made that still pass in the types of their columns. #}
{% macro _rechecked_rows(work, moves, cells, breaks, among, sets_categories) -%}
    {%- set numbers = [] -%}
    {%- for cell in cells if cell.is_amount or sets_categories -%}
        {%- do numbers.append(loop.index0) -%}
    {%- endfor -%}
    with
        _moved as (
            select
                _work.* replace (
                    {%- for n in numbers %}
                        case
                            when _free_{{ n }}
                            then
                                try_cast(
                                    {{ duckdeck._moved_value(cells[n], n) }} as {{ cells[n].type }}
                                )
                            else _x_{{ n }}
                        end as _x_{{ n }}{{ "" if loop.last else "," }}
                    {%- endfor %}
                )
            from {{ work }} as _work
            inner join {{ moves }} as _moves using (_id)
            where _cost >= 0
        ),

        _passed as (
            select *
            from _moved
            where
                not {{ breaks }}
                {%- for n in numbers %}
                    and (not _free_{{ n }} or _x_{{ n }} is not null)
                {% endfor %}
        )

    select * replace ('adjusted' as _outcome)
    from _passed
    union all
    select
        _work.* replace (
            case
                when _cost is not null
                then 'too_hard'
                when {{ among }}
                then 'infeasible'
                else _outcome
            end as _outcome
        )
    from {{ work }} as _work
    left join {{ moves }} as _moves using (_id)
    anti join _passed using (_id)
{%- endmacro %}

{# A float that misses a round number only by the noise of the move becomes that number. #}
{% macro _moved_value(cell, n) -%}
    {%- set old, move = "_x_" ~ n, "_move_" ~ n -%}
    {%- set new = "(" ~ old ~ " + " ~ move ~ ")" -%}
    {%- set rounded = "round(" ~ new ~ " * 1e6) / 1e6" -%}
    {%- set noise = "1e-14 * (1 + abs(" ~ old ~ ") + abs(" ~ move ~ "))" -%}
    {%- if not cell.is_amount -%} _category_{{ n }}
    {%- elif cell.step -%}
        {{ old }} + try_cast(round({{ move }} / {{ cell.step }}e0) as bigint) * {{ cell.step }}
    {%- else -%}
        case
            when abs({{ move }}) <= {{ noise }}
            then {{ old }}
            when abs({{ new }} - {{ rounded }}) <= {{ noise }}
            then {{ rounded }} + 0e0
            else {{ new }}
        end
    {%- endif -%}
{%- endmacro %}

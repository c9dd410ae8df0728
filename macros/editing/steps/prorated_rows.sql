{# A step for each sum, from the top down. Its _part_n is null where that part does not move. #}
{% macro _prorating_levels(plan) -%}
    {%- for each in plan.sums %}
        {%- set level = duckdeck._prorating_level(plan, each) %}
        _level_{{ loop.index }} as (
            with {{ duckdeck._prorating_steps(level) }}

            select
                _judged._id,
                case when _breaks_a_bound then 'failed_bounds' else _status end as _status
                {%- for part in each.parts %}
                    ,
                    {%- if plan.terms[part | lower].kept %}
                        case
                            when not _keeps_{{ loop.index }} then _prorated._part_{{ loop.index }}
                        end
                    {%- else %} _prorated._part_{{ loop.index }}
                    {%- endif %} as _part_{{ loop.index }}
                {%- endfor %}
            from _judged
            left join _prorated on _prorated._id = _judged._id
        ){{ "" if loop.last else "," }}
    {% endfor %}
{%- endmacro %}

{# A row that fails at any level is left as it was: 'failed...' sorts before 'prorated', and that
   before 'unchanged'. #}
{% macro _prorated_rows(plan) -%}
    {%- set input, id = plan.input, duckdeck._quote(plan.id) -%}
    {%- set statuses = (
        duckdeck._numbered("_level", plan.sums | length)
        | join("._status, ") ~ "._status"
    ) -%}
    select
        _input.* replace (
            {%- for each in plan.sums %}
                {%- set level = "_level_" ~ loop.index %}
                {%- for part in each.parts %}
                    {%- set name = duckdeck._quote(duckdeck._column(input, part).name) %}
                    coalesce(
                        case
                            when least({{ statuses }}) = 'prorated'
                            then {{ level }}._part_{{ loop.index }}
                        end,
                        _input.{{ name }}
                    ) as {{ name }}{{ "" if part == plan.lines[-1] else "," }}
                {%- endfor %}
            {%- endfor %}
        ),
        case
            {%- for each in plan.sums %}
                when _level_{{ loop.index }}._status like 'failed%'
                then _level_{{ loop.index }}._status
            {%- endfor %}
            else coalesce(least({{ statuses }}), 'skipped')
        end as {{ duckdeck._quote(plan.status) }}
    from _input
    {%- for each in plan.sums %}
        left join _level_{{ loop.index }} on _level_{{ loop.index }}._id = _input.{{ id }}
    {%- endfor %}
    where {{ duckdeck._sound_input("_input", input, plan.id, plan.lines + [plan.total]) }}
{%- endmacro %}

{# The records for the solver, numbered: those that a round left to it, or the last left open. #}
{% macro _left_over(records, rounds) -%}
    select
        _records.* exclude (_failed),
        _left._failed,
        row_number() over (order by _left._id) as _number
    from
        (
            {%- for round in rounds %}
                select _id, _failed
                from {{ round }}
                where _state {{ "< 2" if loop.last else "= 1 union all" }}
            {%- endfor %}
        ) as _left
    inner join {{ records }} as _records on _records._id = _left._id
{%- endmacro %}

{% macro _located(macro, relation, id, rounds, left, solved, listed, forced, names) -%}
    {%- set input = duckdeck._rule_input(macro, relation, id) -%}
    {%- set ids = duckdeck._quote_all(input.id_columns) -%}
    {%- for name in input.id_columns if name | lower in ("column", "reason") %}
        {% do duckdeck._refuse(macro, "the result needs the name '" ~ name ~ "'. Rename the id.") %}
    {%- endfor -%}
    {{ duckdeck._opening(input) }},

    _choices as (
        {%- for round in rounds %}
            select _id, _choice
            from {{ round }}
            where _state = 2
            union all
        {%- endfor %}
        select _id, _choice
        from {{ left }}
        inner join {{ solved }} using (_number)
    )

    select
        {{ duckdeck._of("_input", ids) }},
        nullif(cast(_listed._name as varchar), '') as "column",
        cast(_listed._reason as varchar) as reason
    from _choices
    inner join {{ listed }} as _listed on _listed._choice = _choices._choice
    inner join _input on _input.{{ duckdeck._quote(input.id) }} = _choices._id
    {%- if forced %}
        -- no rule reads these
        union all
        select distinct {{ ids | join(", ") }}, "column", 'forced'
        from {{ forced }}
        where
            lower("column")
            not in (''{% for name in names %}, lower({{ duckdeck._literal(name) }}){% endfor %})
    {%- endif %}
{%- endmacro %}

{% macro _unsolved(located) -%}
    select reason, count(*)
    from {{ located }}
    where "column" is null
    group by reason
    order by reason
{%- endmacro %}

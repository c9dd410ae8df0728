{% macro _drawn_patterns(drawn) -%} select distinct _gaps, _covers from {{ drawn }} {%- endmacro %}

{# Each record's `_state`: 0 if its choice fails an implied rule, which `_failed` then lists too;
   1 if only the solver can tell; 2 if it is settled. #}
{% macro _tested_covers(drawn, cells, choices, uses, terms) -%}
    {%- set wanted -%}
        select _id, _terms.*
        from _chosen
        inner join {{ uses }} as _uses on _uses._choice = _chosen._choice
        inner join {{ terms }} as _terms on _terms._group = _uses._group
    {%- endset -%}
    with
        _chosen as (
            select _id, _draw, _gaps, _failed, _choice, _is_unsure
            from {{ drawn }}
            inner join {{ choices }} using (_gaps, _covers)
        ),

        _atoms as ({{ duckdeck._atom_sums(wanted, cells, "_group, _test, _conflict") }}),

        _failures as (
            select distinct _id, _conflict
            from _atoms
            group by _id, _group, _test, _conflict
            having not bool_or({{ duckdeck._atom_holds() }})
        ),

        _news as (
            select
                _id,
                string_agg(
                    case when _conflict >= 0 then cast(_conflict as varchar) end,
                    ','
                    order by _conflict
                ) as _new
            from _failures
            group by _id
        )

    select
        _chosen._id,
        _draw,
        _gaps,
        concat_ws(',', _failed, _new) as _failed,
        _choice,
        case
            when _new is not null then 0 when _is_unsure or _news._id is not null then 1 else 2
        end as _state
    from _chosen
    left join _news on _news._id = _chosen._id
{%- endmacro %}

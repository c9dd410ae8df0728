{# The rows that have a sure proposal, with one such made. #}
{% macro _sure_corrections(plan, rows, proposals) -%}
    with
        _offers as (
            select
                {%- for column in plan.columns %}
                    max(
                        case when _column = {{ loop.index }} then _new end
                    ) as _new_{{ loop.index }},
                {%- endfor %}
                _id as _offer_id,
                _key,
                _cause,
                _mends,
                bool_or(_is_weak) or max(abs(_new)) >= 1e15 as _is_weak,
                count(distinct _column) as _count,
                bool_or(_is_total) as _moves_a_total,
                _cause = 'sign' and min(_new) > 0 as _drops_a_minus,
                min(abs(_new)) as _smallest
            from {{ proposals }}
            group by _id, _key, _cause, _mends
        ),

        _tried as (
            select
                *,
                {%- for column in plan.columns %}
                    case
                        when _new_{{ loop.index }} is null
                        then _x_{{ loop.index }}
                        else {{ duckdeck._fitted(column, "_new_" ~ loop.index) }}
                    end as _y_{{ loop.index }},
                {%- endfor %}
                0e0
                {%- for column in plan.columns %}
                    {%- if column.cost %}
                        + case
                            when _new_{{ loop.index }} is null
                            then 0
                            else coalesce(_cost_{{ loop.index }}, 1) - 1
                        end
                    {% endif %}
                {%- endfor %}
                + _count as _price
            from _offers
            inner join {{ rows }} on _id = _offer_id
        ),

        -- no rule that reads a new value may fail; rounding need only break none
        _sound as materialized(
            select *
            from _tried
            where
                isfinite(_price)
                {%- for column in plan.columns %}
                    {%- set new = "_new_" ~ loop.index %}
                    and (
                        {{ new }} is null
                        or abs(cast(_y_{{ loop.index }} as double) - {{ new }})
                        <= {{ "1e-7" if column.type == "FLOAT" else "1e-14" }} * abs({{ new }})
                    )
                {%- endfor %}
                {%- for rule in plan.rules %}
                    and (
                        coalesce(_new_{{ rule.reads | join(", _new_") }}, null) is null
                        or coalesce({{ rule.after }}, {{ rule.before }} is not true)
                        or _cause = 'rounding'
                        and not {{ rule.before }}
                    )
                {%- endfor %}
        ),

        {{ duckdeck._doubted_proposals(proposals) }}

    select
        {%- for name in plan.names %}
            {{ "_y_" if loop.index <= plan.columns | length else "_x_" }}{{ loop.index }}
            as _x_{{ loop.index }},
        {%- endfor %}
        {%- for column in plan.columns %}
            {{ duckdeck._with_cause(loop.index, "_new_" ~ loop.index ~ " is not null", "_cause") }},
            {%- if column.cost %} _cost_{{ loop.index }}, {% endif %}
            {%- if column.reference %} _reference_{{ loop.index }}, {% endif %}
        {%- endfor %}
        _id
    from _sound
    anti join _doubted on _doubted_id = _id and _doubted_key = _key
    where not _is_weak
    qualify
        row_number() over (
            partition by _id
            order by _cause = 'rounding', _price, _mends desc, _moves_a_total, _smallest desc, _key
        )
        = 1
{%- endmacro %}

{# Those with a sound rival that mends one of the same sums, and as many. Which amount takes a
   rounding difference is always a choice, so such rivals raise no doubt. A swap can nearly always
   stand in for a stray minus, and changes more, so it raises none of that either. #}
{% macro _doubted_proposals(proposals) -%}
    _claims as (
        select _offer._id, _offer._key, _sum, _offer._cause, _offer._mends, _drops_a_minus
        from (select distinct _id, _key, _sum, _cause, _mends from {{ proposals }}) as _offer
        inner join _sound on {{ duckdeck._same("_offer", "_sound", ["_id", "_key"]) }}
    ),

    _doubted as (
        select _one._id as _doubted_id, _one._key as _doubted_key
        from _claims as _one
        inner join
            (select * from _claims where _cause != 'rounding') as _other
            on {{ duckdeck._same("_one", "_other", ["_id", "_sum"]) }}
        where
            _other._key != _one._key
            and _other._mends >= _one._mends
            and not (_one._drops_a_minus and _other._cause = 'swap' and _other._mends = _one._mends)
    )
{%- endmacro %}

{% macro _with_cause(n, is_changed, cause) -%}
    case
        when {{ is_changed }} and not contains(coalesce(_cause_{{ n }}, ''), {{ cause }})
        then concat_ws(' and ', _cause_{{ n }}, {{ cause }})
        else _cause_{{ n }}
    end as _cause_{{ n }}
{%- endmacro %}

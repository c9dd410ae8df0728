{# A row for each value that some cause would change. The rows of one _key go together.

   A proposal is weak if chance could well have made it fit, or if one wrong value of no known
   cause explains more failures. It is never taken, but it still casts doubt on its rivals. #}
{% macro _proposals(plan, rows, rescaled) -%}
    {%- set causes = ["rounding"] if rescaled else plan.causes -%}
    with
        {{ duckdeck._failed_lines(plan, rows) }},

        {% if "sign" in causes %} {{ duckdeck._sign_proposals() }}, {% endif %}
        {% if "units" in causes %} {{ duckdeck._units_proposals(plan.factor) }}, {% endif %}
        {% if "swap" in causes %} {{ duckdeck._swap_proposals() }}, {% endif %}
        {% if "rounding" in causes %}
            {{ duckdeck._rounding_proposals(plan, rescaled) }},
        {% endif %}

        _proposed as materialized(
            select _id, _key, _cause, _column, min(_new) as _new, bool_and(_is_weak) as _is_weak
            from
                (
                    {%- for cause in causes %}
                        select
                            _id,
                            '{{ cause }} ' || _key as _key,
                            '{{ cause }}' as _cause,
                            _column,
                            _new,
                            _is_weak
                        from _{{ cause }}_proposed {{ "" if loop.last else "union all" }}
                    {%- endfor %}
                )
            group by _id, _key, _cause, _column
        ),

        -- a column whose change alone would make all of its sums hold
        _suspects as (
            select _id, _column, count(*) as _explains
            from _lines
            where _id in (select _id from _proposed)
            group by _id, _column
            having
                bool_and(_excess != 0)
                and max(_implied - _slack) - min(_implied + _slack)
                <= 1e-6 + 10 * max(_precision * abs(_implied))
        ),

        _failed_sums as (
            select
                _failed._id,
                _sum,
                coalesce(max(_explains), 0) as _rival,
                count(*) as _terms,
                max(abs(_excess) * _per) as _size
            from _failed
            left join _suspects on {{ duckdeck._same("_failed", "_suspects", ["_id", "_column"]) }}
            group by _failed._id, _sum
        ),

        -- each row again for each failed sum that it is in
        _placed as (
            select _proposed.*, _sum, _is_total, _value
            from _proposed
            left join _failed on {{ duckdeck._same("_proposed", "_failed", ["_id", "_column"]) }}
        ),

        _evidence as (
            select
                _mended._id,
                _key,
                count(*) as _mends,
                max(_rival) as _rival,
                -- the pairs of columns that could have fitted by chance, against the size of the
                -- failure
                20
                * case when count(*) = 1 then sum(_terms) - 1 else sum(_terms) * sum(_terms) / 4 end
                > min(_size) as _may_be_chance
            from (select distinct _id, _key, _sum from _placed) as _mended
            inner join
                _failed_sums on {{ duckdeck._same("_mended", "_failed_sums", ["_id", "_sum"]) }}
            group by _mended._id, _key
        )

    select
        _placed.* exclude (_is_weak),
        _mends,
        _is_weak
        or _cause != 'rounding'
        and _rival > _mends
        or _cause = 'swap'
        and _rival = _mends
        and _may_be_chance as _is_weak
    from _placed
    inner join _evidence on {{ duckdeck._same("_placed", "_evidence", ["_id", "_key"]) }}
{%- endmacro %}

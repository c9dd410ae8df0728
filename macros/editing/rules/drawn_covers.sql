{% macro _open_patterns(records) -%}
    select distinct _failed from {{ records }} where _state = 0
{%- endmacro %}

{% macro _open_cells(records, cells) -%}
    select * from {{ cells }} where _id in (select _id from {{ records }} where _state = 0)
{%- endmacro %}

{% macro _cost_ranges(cells, varying) -%}
    select
        _column,
        min(_cost),
        max(_cost),
        count(*) filter (where _cost is null or _cost < 0 or isnan(_cost))
    from {{ cells }}
    where _column in ({{ varying | join(", ") }})
    group by _column
{%- endmacro %}

{# Each open record, with one of the cheapest covers of each part of its pattern. Every round draws
   afresh, so all the covers that pass are equally likely. #}
{% macro _drawn_covers(records, cells, seed, n, parts, offers, priced=none) -%}
    {%- set seed = duckdeck._seed("locate_errors", seed) -%}
    {%- set point = "((_draw + _salt) % " ~ duckdeck._prime() ~ ")" -%}
    with
        _open as (select _id, _draw, _gaps, _failed from {{ records }} where _state = 0),

        _offered as (
            select
                _id, _part, _cover, _cost, {{ duckdeck._draw(point, seed, "cover/" ~ n) }} as _rank
            from _open
            inner join {{ parts }} using (_failed)
            inner join {{ offers }} using (_part)
        ),

        {% if priced -%}
            _priced as (
                select
                    _offered._id,
                    _part,
                    _offered._cover,
                    _rank,
                    max(_offered._cost) + coalesce(sum(_cells._cost), 0) as _cost
                from _offered
                left join {{ priced }} as _members on _members._cover = _offered._cover
                left join
                    {{ cells }} as _cells
                    on _cells._id = _offered._id
                    and _cells._column = _members._column
                group by _offered._id, _part, _offered._cover, _rank
            ),

            _cheapest as (
                select _id, _part, _rank, case when isinf(_cost) then -2 else _cover end as _cover
                from _priced
                qualify _cost <= min(_cost) over (partition by _id, _part) * (1 + 1e-9)
            ),
        {%- endif %}

        _picks as (
            select _id, min_by(_cover, _rank) as _cover
            from {{ "_cheapest" if priced else "_offered" }}
            group by _id, _part
        )

    select _open.*, coalesce(_covers, '') as _covers
    from _open
    left join
        (
            select _id, string_agg(cast(_cover as varchar), ',' order by _cover) as _covers
            from _picks
            group by _id
        ) as _lists
        on _lists._id = _open._id
{%- endmacro %}

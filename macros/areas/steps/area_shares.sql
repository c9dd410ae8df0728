{# Writes _placed (_id_1 and so on, _weight, _place) and _shares (_place, _area, _level, _share).

   Equation A2 over its sum across areas is p(area) times, for each clique, the area's share of the
   clique's cell over its share of the separator's cell. Sums are decimal, so their order cannot
   matter. #}
{% macro _area_share_steps(plan) -%}
    {%- set model, input, counts, weight = plan.model, plan.input, plan.counts, plan.weight -%}
    {%- set cells = duckdeck._numbered("_cell", model.variables | length) -%}
    {%- set after = (", " ~ (cells | join(", "))) if cells else "" -%}
    _records as (
        select
            {{ duckdeck._renamed(input.id_columns, "_id") | join(", ") }},
            cast({{ duckdeck._quote(weight) }} as double) as _weight
            {{- duckdeck._comparable_cells(model.variables, input, counts) }}
        from _input
    ),

    _places as materialized(
        select *, row_number() over (order by _any{{ after }}) as _place
        from (select distinct 1 as _any{{ after }} from _records)
    ),

    _placed as (
        select
            {{ duckdeck._numbered("_id", input.id_columns | length) | join(", ") }}, _weight, _place
        from _records
        inner join _places on {{ duckdeck._same("_records", "_places", cells, true) or "true" }}
    ),

    {{ duckdeck._factor_steps(plan) }},

    {{ duckdeck._area_ratio_steps(plan) }},

    _full_scores as materialized({{ duckdeck._level_scores(cells, "_level = 0") }}),

    _coarser_scores as (
        {{
            duckdeck._level_scores(
                cells, "_level > 0 and _place not in (select _place from _full_scores)"
            )
        }}
        qualify _level = min(_level) over (partition by _place)
    ),

    _scores as materialized(
        select _place, _level, _scored._area, _size * exp(cast(_log_score as double)) as _score
        from
            (
                select *
                from _full_scores
                union all
                select *
                from _coarser_scores
            ) as _scored
        inner join _areas on _areas._area = _scored._area
    ),

    _shares as (
        select _totals._place, _areas._area, _totals._level, coalesce(_score / _total, 0) as _share
        from
            (
                select _place, _level, sum(_score order by _area) as _total
                from _scores
                group by _place, _level
            ) as _totals
        cross join _areas
        left join _scores on _scores._place = _totals._place and _scores._area = _areas._area
    )
{%- endmacro %}

{# A place has a score in an area only if the area shows its cell in every clique of the level. #}
{% macro _level_scores(cells, wanted) -%}
    select _place, _level, _area, sum(_log_ratio) as _log_score
    from
        (
            select
                _place,
                _level,
                _factor,
                _factor_count
                {%- for value in duckdeck._masked(cells, "_has") %}
                    , {{ value }} as {{ cells[loop.index0] }}
                {% endfor %}
            from _places
            cross join _factors
            where {{ wanted }}
        ) as _wanted
    inner join _ratios on {{ duckdeck._same("_wanted", "_ratios", ["_factor"] + cells, true) }}
    group by _place, _level, _area
    having count(*) = max(_factor_count)
{%- endmacro %}

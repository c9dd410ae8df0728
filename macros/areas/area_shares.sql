{# Writes _placed (_id_1 and so on, _weight, _place) and _shares (_place, _area, _level, _share).

   Equation A2 over its sum across areas is p(area) times, for each clique, the area's share of the
   clique's cell over its share of the separator's cell. Sums are decimal, so their order cannot matter. #}
{% macro _area_share_steps(plan) -%}
    {%- set model, input, counts, weight, area = plan.model, plan.input, plan.counts, plan.weight, plan.area -%}
    {%- set strength = plan.prior_strength -%}
    {%- set cells = duckdeck._numbered('_cell', model.variables | length) -%}
    {%- set after = (', ' ~ (cells | join(', '))) if cells else '' -%}
    {%- set separator = duckdeck._masked(cells, '_separates') -%}
    {%- set prior = 'cast(' ~ strength ~ ' as double)' -%}
_records as (
    select {{ duckdeck._renamed(input.id_columns, '_id') | join(', ') }}, cast({{ duckdeck._quote(weight) }} as double) as _weight
        {{- duckdeck._comparable_cells(model.variables, input, counts) }}
    from _input
),

_places as materialized (
    select *, row_number() over (order by _any{{ after }}) as _place from (select distinct 1 as _any{{ after }} from _records)
),

_placed as (
    select {{ duckdeck._numbered('_id', input.id_columns | length) | join(', ') }}, _weight, _place
    from _records inner join _places on {{ duckdeck._same('_records', '_places', cells, true) or 'true' }}
),

_counts as materialized (
    select
        {{ duckdeck._quote(area) }} as _area, clique as _table, format_version as _version,
        {{ duckdeck._as_decimal('cell_count', 12, cast='try_cast') }} as _count{{ duckdeck._comparable_cells(model.variables, counts, input) }}
    from _tables
),

_areas as materialized (
    select _area, cast(sum(_count) as double) / nullif(cast(sum(sum(_count)) over () as double), 0) as _size
    from _counts where _table = {{ duckdeck._literal(model.factors[0].table) }}
    group by _area
),

-- which variables are in each factor's clique and in its separator
_factors as (
    select * from (values
        {%- for part in model.factors %}
        ({{ loop.index }}, {{ part.level }}, {{ part.factors }}, {{ duckdeck._literal(part.table) }}, {{ (tojson(part.clique) == part.table) | lower }}
            {%- for name in model.variables %}, {{ (name in part.clique) | lower }}, {{ (name in part.separator) | lower }}{% endfor %})
        {{- ',' if not loop.last }}
        {%- endfor %}
    ) as _listed (_factor, _level, _factor_count, _table, _is_whole{% for cell in cells %}, _has{{ cell }}, _separates{{ cell }}{% endfor %})
),

_margins as materialized (
    select _factor, _area{% for value in duckdeck._masked(cells, '_has') %}, {{ value }} as {{ cells[loop.index0] }}{% endfor %}, sum(_count) as _count
    from _counts inner join _factors on _factors._table = _counts._table
    where _count > 0
    group by {{ range(1, cells | length + 3) | join(', ') }}
),

_spread as (
    {%- if strength %}
    select _shown.*, _areas._area, _size, coalesce(_count, 0) as _count
    from (select distinct _factor{{ after }} from _margins) as _shown
    cross join _areas
    left join _margins on _margins._area = _areas._area and {{ duckdeck._same('_margins', '_shown', ['_factor'] + cells, true) }}
    where _size > 0
    {%- else %}
    select _margins.*, _size from _margins inner join _areas on _areas._area = _margins._area
    {%- endif %}
),

-- smoothing draws a separator's shares toward the areas' sizes, and a cell's toward its separator's
_ratios as materialized (
    select
        _factor, _area{{ after }},
        cast(ln((cast(_count as double) / _parent + {{ prior }}) / (_in_cell + {{ prior }})) as decimal(18, 15)) as _log_ratio
    from (
        select
            _spread.*,
            cast(sum(_count) over (partition by _spread._factor{{ after }}) as double) as _in_cell,
            (cast(sum(_count) over (partition by {{ (['_spread._factor', '_area'] + separator) | join(', ') }}) as double) + {{ prior }} * _size)
            / (cast(sum(_count) over (partition by {{ (['_spread._factor'] + separator) | join(', ') }}) as double) + {{ prior }}) as _parent
        from _spread inner join _factors on _factors._factor = _spread._factor
    )
),

_full_scores as materialized (
    {{ duckdeck._level_scores(cells, '_level = 0') }}
),

_coarser_scores as (
    {{ duckdeck._level_scores(cells, '_level > 0 and _place not in (select _place from _full_scores)') }}
    qualify _level = min(_level) over (partition by _place)
),

_scores as materialized (
    select _place, _level, _scored._area, _size * exp(cast(_log_score as double)) as _score
    from (select * from _full_scores union all select * from _coarser_scores) as _scored
    inner join _areas on _areas._area = _scored._area
),

_shares as (
    select _totals._place, _areas._area, _totals._level, coalesce(_score / _total, 0) as _share
    from (select _place, _level, sum(_score order by _area) as _total from _scores group by _place, _level) as _totals
    cross join _areas
    left join _scores on _scores._place = _totals._place and _scores._area = _areas._area
)
{%- endmacro %}

{# A place has a score in an area only if the area shows its cell in every clique of the level. #}
{% macro _level_scores(cells, wanted) -%}
select _place, _level, _area, sum(_log_ratio) as _log_score
    from (
        select _place, _level, _factor, _factor_count
            {%- for value in duckdeck._masked(cells, '_has') %}, {{ value }} as {{ cells[loop.index0] }}{% endfor %}
        from _places cross join _factors
        where {{ wanted }}
    ) as _wanted
    inner join _ratios on {{ duckdeck._same('_wanted', '_ratios', ['_factor'] + cells, true) }}
    group by _place, _level, _area
    having count(*) = max(_factor_count)
{%- endmacro %}

{% macro _masked(cells, flag) %}
    {% set values = [] %}
    {% for cell in cells %}{% do values.append('case when ' ~ flag ~ cell ~ ' then ' ~ cell ~ ' end') %}{% endfor %}
    {% do return(values) %}
{% endmacro %}

{# Codes that were text may come back from a CSV file as numbers or flags. The text is then read as those. #}
{% macro _comparable_cells(variables, own, other) -%}
    {%- for name in variables %}
    {%- set ours, theirs = duckdeck._column(own, name), duckdeck._column(other, name) %}
    {%- set value = duckdeck._quote(ours.name) %}
    {%- if ours.kind == 'text' and theirs.kind not in ('text', 'unknown') %}
        {%- set type = 'double' if duckdeck._is_number(theirs) else theirs.type %}
        {%- set value = 'case when ' ~ value ~ ' is not null then coalesce(try_cast(' ~ value ~ ' as ' ~ type ~ '), error('
            ~ duckdeck._literal('duckdeck.' ~ own.macro ~ ': ' ~ value ~ ' is text in the ' ~ own.argument ~ ' and ' ~ theirs.type
                ~ ' in the ' ~ other.argument ~ '. Give it one type.') ~ ')) end' %}
    {%- elif theirs.type == 'FLOAT' and duckdeck._is_number(ours) %}
        {%- set value = 'cast(' ~ value ~ ' as float)' %}
    {%- endif -%}
    , {{ value }} as _cell_{{ loop.index }}
    {%- endfor %}
{%- endmacro %}

{% macro _comparable_codes(variables, input, counts) -%}
    {%- for name in variables %}
    {%- for own, step, other in [(input, '_input', counts), (counts, '_tables', input)] if duckdeck._column(own, name).kind == 'text' %}
    {%- set theirs = duckdeck._column(other, name) %}
    {%- if theirs.kind == 'text' and step == '_input' %}
    and {{ duckdeck._codes_spelt_alike(own, step, other, '_tables', name) }}
    {%- elif theirs.kind in ('integer', 'decimal', 'float') %}
    and {{ duckdeck._codes_stay_apart(own, step, other, name) }}
    {%- endif %}
    {%- endfor %}
    {%- endfor %}
{%- endmacro %}

{% macro _sound_clique_tables(model) -%}
    {%- set cell = (['_area', '_table'] + duckdeck._numbered('_cell', model.variables | length)) | join(', ') -%}
{{ duckdeck._no_rows(model.macro, '_counts', '(_count >= 0 and _version = 1 and _area is not null) is not true',
        'row(s) of the tables lack an area, have a null, negative or infinite cell_count, or are of an unknown format_version.') }}
    and {{ duckdeck._no_rows(model.macro, '(select _table, count(*) as _rows from _counts group by ' ~ cell ~ ')',
        '_rows > 1 and _table in (select _table from _factors where _is_whole)',
        'cell(s) stand twice in the tables. Rows were doubled, or a file merged two codes: give its columns their types.') }}
    and {{ duckdeck._no_rows(model.macro, '(select distinct _table from _factors)', '_table not in (select _table from _counts where _count > 0)',
        'clique(s) have no counts in the tables. Give the same cliques as to clique_tables.') }}
    and {{ duckdeck._no_rows(model.macro,
        '(select _area, max(_total) as _most, case when count(*) = (select count(distinct _table) from _counts) then min(_total) else 0 end as _least'
        ~ ' from (select _area, _table, cast(sum(_count) as double) as _total from _counts group by _area, _table) group by _area)',
        '_most - _least > 1e-9 * _most',
        'area(s) have totals that differ between the cliques, so rows of the tables were lost or changed. Round or suppress cells before clique_tables, not after.') }}
{%- endmacro %}

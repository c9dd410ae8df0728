{# Writes _shortfalls, or nothing if there can be none.

   The error of a total includes each recipient's own deviation from what could be expected of it. With a sampling
   fraction f, the replicates see the part f of that only as far as the imputed values vary as true ones do.
   A donor's value does; a mean or a ratio does not. What is lacking is f times the squared weight, times
   the true value's variance less the imputed one's. #}
{% macro _shortfall_steps(plan) -%}
{% if duckdeck._has_pools(plan) -%}
{{ duckdeck._donor_pool_steps(plan) }},

_shortfalls as (
    select _item, _domain, {{ duckdeck._wide_sum('_fraction * _correction * _spread * _exposure') }} as _shortfall
    from _stratum_needs inner join _pools using (_item, _pool) inner join _rises using (_stratum)
    group by _item, _domain
)
{%- elif plan.has_fractions and plan.imputer.is_own -%}
{{ duckdeck._pseudo_copy_steps(plan) }},

{{ duckdeck._peer_steps(plan) }}
{%- endif %}
{%- endmacro %}

{# The analyst's macro is tried on two blanked copies of each respondent. With true value y and imputed values a and b,
   (y - a)(y - b) - (a - b)^2 / 2 measures that lack of variance. #}
{% macro _pseudo_copy_steps(plan) -%}
    {%- set imputer = plan.imputer -%}
    {%- set id = duckdeck._quote(imputer.id) -%}
    {%- set columns = [] -%}
    {%- for key, column in plan.input.columns.items() if key != imputer.id | lower and key in imputer.result.columns and column.kind != 'other' -%}
        {%- set after = imputer.result.columns[key] -%}
        {%- if after.type == column.type or (duckdeck._is_number(after) and duckdeck._is_number(column)) %}{% do columns.append(duckdeck._quote(column.name)) %}{% endif -%}
    {%- endfor -%}
-- a gap is marked by the one value, such as null or zero, that the macro replaces in a column
_markers as materialized (
    select
        count(*) as _recipients
        {%- for name in columns %},
        {%- set changed = ' filter (where _before.' ~ name ~ ' is distinct from _after.' ~ name ~ ')' %}
        min(_before.{{ name }}){{ changed }} as _marker_{{ loop.index }},
        count(*){{ changed }} > 0 and _marker_{{ loop.index }} is not distinct from max(_before.{{ name }}){{ changed }} as _is_marked_{{ loop.index }}
        {%- endfor %}
    from _source as _before inner join _data as _after on _after.{{ id }} = _before.{{ id }}
    where _after.{{ imputer.status }} = 'imputed'
),

_copied as materialized (
    select
        _source.*{% if columns %} replace (
            {%- for name in columns %}
            case when _copies._copy > 0 and _markers._is_marked_{{ loop.index }} then _markers._marker_{{ loop.index }} else _source.{{ name }} end as {{ name }}{{ ',' if not loop.last }}
            {%- endfor %}
        ){% endif %},
        _members._record * 3 + _copies._copy as _duckdeck_slot, 1 as _duckdeck_replicate
    from _source inner join _members on _members._id = _source.{{ id }}
    cross join range(3) as _copies (_copy) cross join _markers
    where _copies._copy = 0 or _members._id in (select {{ id }} from _data where {{ imputer.status }} = 'observed')
),
{{ duckdeck._replicate_steps(imputer, '_copied', 1) }}

_guesses as materialized (
    select _duckdeck_slot // 3 as _record, _duckdeck_slot % 3 as _copy{% for item in plan.figures %}, {{ duckdeck._item_value(item) }} as _y_{{ loop.index }}{% endfor %}
    from (
{{ duckdeck._reimputation(imputer, '_copied', 1) }}
    )
    where {{ imputer.status }} = 'imputed' and _duckdeck_slot % 3 > 0
),

_lacks as materialized (
    select _item, _domain, _a as _level, (_y - _a) * (_y - _b) - (_a - _b) * (_a - _b) / 2 as _lack
    from (
        {%- for item in plan.figures %}
        select {{ loop.index }} as _item, _record, max(case when _copy = 1 then _y_{{ loop.index }} end) as _a, max(case when _copy = 2 then _y_{{ loop.index }} end) as _b
        from _guesses group by _record
        {{ 'union all' if not loop.last }}
        {%- endfor %}
    )
    inner join (select _record, _id from _members) using (_record)
    inner join _values using (_item, _id)
    where isfinite(_a + _b)
)
{%- endmacro %}

{# A recipient takes the mean lack of the five or more respondents that were imputed nearest to it:
   of its own domain, if that has ten. A value counts as imputed if some replicate changed it. #}
{% macro _peer_steps(plan) -%}
    {%- set ascending = 'over (partition by _item, _peers order by _level rows between unbounded preceding and current row)' -%}
    {%- set descending = ascending | replace('by _level', 'by _level desc') -%}
_large_domains as (
    select _item, _domain, _domain as _peers from _lacks group by _item, _domain having count(*) >= 10
),

_exposed as materialized (
    select _item, _domain, coalesce(_peers, 0) as _peers, _y as _level, _fraction, _fraction * _values._weight * _values._weight as _exposure
    from (
        {%- for item in plan.figures %}
        select {{ loop.index }} as _item, _id, min(_y_{{ loop.index }}) as _least, max(_y_{{ loop.index }}) as _most
        from _renewed where _status = 'imputed' group by _id
        {{ 'union all' if not loop.last }}
        {%- endfor %}
    )
    inner join _values using (_item, _id)
    inner join (select _id, _fraction from _members) using (_id)
    left join _large_domains using (_item, _domain)
    where not _is_observed and (_least != _y or _most != _y)
),

_rungs as materialized (
    select *, case when _respondents > 0 then floor((sum(_respondents) {{ ascending }} - _respondents) / 5) end as _class
    from (
        select _item, _peers, _level, count(_lack) as _respondents, {{ duckdeck._wide_sum('_lack') }} as _lack
        from (
            select _item, 0 as _peers, _level, _lack from _lacks
            union all
            select _item, _peers, _level, _lack from _lacks inner join _large_domains using (_item, _domain)
            union all
            select _item, _peers, _level, null from _exposed
        )
        group by _item, _peers, _level
    )
),

_nearest_classes as (
    select _item, _peers, _level, case when _above is null or _level - _below <= _above - _level then _class_below else _class_above end as _class
    from (
        select
            _item, _peers, _level,
            max(case when _respondents > 0 then _level end) {{ ascending }} as _below, max(_class) {{ ascending }} as _class_below,
            min(case when _respondents > 0 then _level end) {{ descending }} as _above, min(_class) {{ descending }} as _class_above
        from _rungs
    )
),

_shortfalls as (
    select _item, _domain, {{ duckdeck._wide_sum('_exposure * _mean_lack') }} as _shortfall
    from _exposed
    inner join _nearest_classes using (_item, _peers, _level)
    inner join (
        select _item, _peers, _class, {{ duckdeck._wide_sum('_lack') }} / sum(_respondents) as _mean_lack
        from _rungs where _respondents > 0 group by _item, _peers, _class
    ) using (_item, _peers, _class)
    group by _item, _domain
)
{%- endmacro %}

{# Below a fraction of a tenth, what cannot be measured is at most a few percent of the variance. #}
{% macro _shortfall_check(plan) -%}
{{ duckdeck._no_rows(plan.macro, '_exposed', '_fraction >= 0.1 and _item not in (select _item from _lacks)',
    'imputed value(s) are in strata that are sampled at 10% or more, where the error of your macro must be measured on blanked respondents,'
    ~ ' and it filled none of those. Have it fill the rows where the column itself is null, and give a ref() or a select, not a CTE; or leave population_size out.') }}
{%- endmacro %}

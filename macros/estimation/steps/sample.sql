{# From _source to _values: a row for each record and item, with numbered strata and domains. #}
{% macro _sample_steps(plan) -%}
    {%- set imputer = plan.imputer -%}
    {%- set has_pools = duckdeck._has_pools(plan) -%}
    {%- set is_closed = has_pools or plan.variance == 'donor_reuse' -%}
    {%- set strata = duckdeck._numbered('_stratum', plan.strata | length) -%}
    {%- set by = duckdeck._numbered('_by', plan.by | length) + (['_replicate'] if plan.replicate else []) -%}
    {%- set cells = duckdeck._numbered('_cell', imputer.cell_columns | length) if has_pools else [] -%}
    {%- set unit = plan.cluster or (imputer.id if imputer else none) -%}
{% if imputer -%}
{{ duckdeck._first_imputation_steps(imputer) }}
{%- else -%}
_data as not materialized (
    select * from _source
)
{%- endif %},

_sample as not materialized (
    select
        {%- for column in duckdeck._renamed(plan.strata, '_stratum') + duckdeck._renamed(plan.by, '_by')
            + (duckdeck._renamed(imputer.cell_columns, '_cell') if cells else []) %}
        {{ column }},
        {%- endfor %}
        {%- for name, alias in [(plan.replicate, '_replicate'), (plan.population_size, '_population'), (imputer.id if imputer else none, '_id')] if name %}
        {{ duckdeck._quote(name) }} as {{ alias }},
        {%- endfor %}
        {%- for item in plan.figures %}
        {{ duckdeck._item_value(item) }} as _y_{{ loop.index }},
        {{ duckdeck._is_observed(plan, item) }} as _is_observed_{{ loop.index }},
        {%- if is_closed %}
        {{ duckdeck._item_roles(imputer, item, loop.index) }},
        {%- endif %}
        {%- endfor %}
        {%- if plan.variance == 'donor_reuse' %}
        {{ duckdeck._quote(imputer.prefix ~ 'donor_id') }} as _donor_id,
        {%- endif %}
        {{ duckdeck._quote(unit) if unit else 0 }} as _unit,
        cast({{ duckdeck._quote(plan.weight) if plan.weight else 'null' }} as double) as _weight
    from _data
),

_strata as materialized (
    select
        *, row_number() over (order by {{ (strata + ['_n']) | join(', ') }}) as _stratum,
        case when _n > 1 then (1 - _fraction) * _n / (_n - 1) else 1 - _fraction end as _inflation
    from (
        select
            {%- for name in strata %} {{ name }},{% endfor %}
            {{ 'count(distinct _unit)' if plan.cluster else 'count(*)' }} * 1e0
                {{- ' / count(distinct _replicate)' if plan.replicate and not plan.cluster }} as _n,
            {%- if plan.population_size %}
            count(_population) = count(*) and min(_population) = max(_population) and min(_population) >= _n
                and isfinite(max(_population)) as _has_population,
            {%- endif %}
            {{ 'case when _n = 1 then 1 else ' if plan.single_unit == 'certainty' -}}
            {{ 'least(_n / max(_population), 1)' if plan.population_size else '0e0' }}{{ ' end' if plan.single_unit == 'certainty' }} as _fraction
        from _sample
        {%- if strata %}
        group by {{ strata | join(', ') }}
        {%- endif %}
    )
),

{{ duckdeck._numbering_step('_domains', '_domain', by) }},
{%- if has_pools %}

{{ duckdeck._numbering_step('_cell_list', '_cell', cells) }},
{%- endif %}

_items as (
    select * from (values
        {%- for item in plan.figures %}
        ({{ loop.index }}, {{ duckdeck._literal(item.name) }}, '{{ item.statistic }}'){{ ',' if not loop.last }}
        {%- endfor %}
    ) as _listed (_item, variable, statistic)
),

_numbered as (
    select _sample.* replace ({{ '_weight' if plan.weight else '_population / _n' }} as _weight), _stratum, _domain{{ ', _cell' if has_pools }}
    from _sample
    inner join _strata on {{ duckdeck._same('_sample', '_strata', strata, true) or 'true' }}
    inner join _domains on {{ duckdeck._same('_sample', '_domains', by, true) or 'true' }}
    {%- if has_pools %}
    inner join _cell_list on {{ duckdeck._same('_sample', '_cell_list', cells, true) or 'true' }}
    {%- endif %}
),

-- rows that are not finite are left to the checks
_values as materialized (
    {%- for item in plan.figures %}
    {%- set n = loop.index %}
    select
        {{ n }} as _item, _domain, _stratum, _unit, _weight, _y_{{ n }} as _y, _is_observed_{{ n }} as _is_observed{{ ', _id' if plan.variance in ('donor_reuse', 'bootstrap') }}
        {%- if is_closed %}, _gives_{{ n }} as _gives, _is_imputed_{{ n }} as _is_imputed, _x_{{ n }} as _x, _v_{{ n }} as _v, {{
            '_cell' if has_pools else '_donor_id' }}{% endif %}
    from _numbered where isfinite(_weight * _y_{{ n }})
    {{ 'union all' if not loop.last }}
    {%- endfor %}
)
{%- endmacro %}

{# Whether the variance is worked out from the donors' pools, in whole or in part. #}
{% macro _has_pools(plan) %}
    {% do return(plan.variance == 'rao_shao' or (plan.variance == 'bootstrap' and plan.has_fractions and plan.imputer.name == 'ratio_impute')) %}
{% endmacro %}

{% macro _numbering_step(step, number, columns) -%}
{{ step }} as materialized (
    {%- if columns %}
    select *, row_number() over (order by {{ columns | join(', ') }}) as {{ number }} from (select distinct {{ columns | join(', ') }} from _sample)
    {%- else %}
    select 1 as {{ number }}
    {%- endif %}
)
{%- endmacro %}

{% macro _item_value(item) %}
    {% set value = 'cast(' ~ duckdeck._quote(item.name) ~ ' as double)' %}
    {% do return('1e0' if item.is_all else 'cast(' ~ value ~ ' != 0 as double)' if item.statistic == 'count' else value) %}
{% endmacro %}

{# False for a row whose value of the item may be another's. #}
{% macro _is_observed(plan, item) %}
    {% set is_own = plan.imputer and plan.imputer.is_own %}
    {% set statuses = duckdeck._quote_all(plan.statuses) + ([plan.imputer.status] if is_own else []) %}
    {% set tests = ["'imputed' not in (" ~ (statuses | join(', ')) ~ ')'] if statuses else [] %}
    {% for name in (plan.imputer.impute if plan.imputer and not is_own else []) %}
        {% if name | lower == item.name | lower %}{% do tests.append('not _duckdeck_lacks_' ~ loop.index) %}{% endif %}
    {% endfor %}
    {% do return('true' if item.is_all or not tests else tests | join(' and ')) %}
{% endmacro %}

{# Whether a row may give the item and whether it got it; its scale; and its weight as a donor. #}
{% macro _item_roles(imputer, item, n) %}
    {% set names = imputer.impute | map('lower') | list %}
    {% set place = names.index(item.name | lower) + 1 if item.name | lower in names and not item.is_all else none %}
    {% set scale, weight = imputer.setup.get('scale_by'), imputer.setup.get('weight') %}
    {% set is_scaled = scale and duckdeck._column(imputer.input, item.name).kind != 'boolean' if place else false %}
    {% set x = duckdeck._item_value(dict(item, name=scale)) if is_scaled else '1e0' %}
    {% do return(
        ('_duckdeck_gives and not _duckdeck_lacks_' ~ place if place else 'false') ~ ' as _gives_' ~ n ~ ', '
        ~ ('_duckdeck_lacks_' ~ place if place else 'false') ~ ' as _is_imputed_' ~ n ~ ', '
        ~ x ~ ' as _x_' ~ n ~ ', cast(' ~ (duckdeck._quote(weight) if weight else 1) ~ ' as double) as _v_' ~ n
    ) %}
{% endmacro %}

{# From _values to _naives: the design's variance, as if every value were observed.
   A mean is linearised, as the total of the values less the mean, over the sum of weights. #}
{% macro _naive_steps(plan) -%}
_points as materialized (
    select
        *, case when _is_mean then _total / nullif(_size, 0) else _total end as _estimate,
        case when _is_mean then coalesce(_total / nullif(_size, 0), 0) else 0 end as _centre,
        case when _is_mean then nullif(_size, 0) else 1 end as _divisor
    from (
        select
            _item, _domain, _item in (select _item from _items where statistic = 'mean') as _is_mean,
            {{ duckdeck._wide_sum('_weight * _y') }} as _total,
            {{ duckdeck._wide_sum('_weight') }} as _size,
            count({{ "distinct _stratum || '/' || _unit" if plan.cluster else '*' }}) filter (where _is_observed and _weight * _y != 0) as _records
        from _values
        group by _item, _domain
    )
),

_scores as not materialized (
    select _item, _domain, _stratum, _unit, {{ duckdeck._unit_sum(plan, '_z') }} as _z, {{ duckdeck._unit_sum(plan, '_weight') }} as _weight
    from (select _item, _domain, _stratum, _unit, _weight, _weight * (_y - _centre) as _z from _values inner join _points using (_item, _domain))
    {{ 'group by _item, _domain, _stratum, _unit' if plan.cluster }}
),

_stratum_sums as materialized (
    select *, case when _n > 1 then _sum / _n else 0 end as _mean
    from (
        select _item, _domain, _stratum, {{ duckdeck._wide_sum('_z') }} as _sum, count(*) as _units, count(*) filter (where _weight > 0) as _weighted_units
            {%- if plan.variance == 'rao_shao' %}, {{ duckdeck._wide_sum('_weight') }} as _stratum_size{% endif %}
        from _scores group by _item, _domain, _stratum
    )
    inner join (select _stratum, _n, _inflation from _strata) using (_stratum)
),

-- a domain has as many degrees of freedom as it has units, less the strata that they lie in
_freedoms as (
    select _item, _domain, sum(greatest(_weighted_units - 1, 0)) * 1e0 as _df, sum(_weighted_units) = 1 and max(_inflation * _weighted_units) > 0 as _has_one_unit
    from _stratum_sums group by _item, _domain
),

-- a stratum's units outside the domain score zero
_naives as (
    select
        _item, _domain, _estimate, _records, _squares / _divisor / _divisor as _naive,
        _df, _is_mean and _has_one_unit as _is_lone, _divisor
    from (
        select _item, _domain, {{ duckdeck._wide_sum('_square') }} as _squares
        from (
            select _item, _domain, _inflation * (_z - _mean) * (_z - _mean) as _square
            from _scores inner join _stratum_sums using (_item, _domain, _stratum)
            union all
            select _item, _domain, _inflation * (_n - _units) * _mean * _mean from _stratum_sums
        )
        group by _item, _domain
    )
    inner join _points using (_item, _domain)
    inner join _freedoms using (_item, _domain)
)
{%- endmacro %}

{# A sum over a sampled unit's rows, of which there is one unless there are clusters. #}
{% macro _unit_sum(plan, value) %}
    {% do return(duckdeck._wide_sum(value) if plan.cluster else value) %}
{% endmacro %}

{# Ends a method that writes _additions (_item, _domain, _addition), on the scale of a total. #}
{% macro _added_results() -%}
_results as (
    select *, _naive + greatest(coalesce(_addition, 0), 0) / _divisor / _divisor as _variance
    from _naives left join _additions using (_item, _domain)
)
{%- endmacro %}

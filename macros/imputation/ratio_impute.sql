{# The same rows, with each gap filled by its row's `scale_by` times the cell's ratio of sums. #}
{% macro ratio_impute(
    relation=none, id=none, impute=none, scale_by=none, cells=none, weight=none, collapse=none,
    min_donors=1, donors=none, prefix=none, recipients=none, keep_observed=none
) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set macro = 'ratio_impute' %}
    {% do duckdeck._text_argument(macro, 'id', id, "a column's name") %}
    {% do duckdeck._text_argument(macro, 'scale_by', scale_by, "a column's name") %}
    {% do duckdeck._text_argument(macro, 'weight', weight, "a column's name", false) %}
    {% set levels = duckdeck._cell_levels(macro, cells, collapse) %}
    {% set input = dict(duckdeck._read_input(macro, relation), allows_codes=true) %}
    {% set plan = {
        'id': id, 'impute': duckdeck._names_argument(macro, 'impute', impute, true), 'scale_by': scale_by,
        'levels': levels, 'cell_columns': levels | sum(start=[]) | unique | list, 'weight': weight,
        'min_donors': duckdeck._whole_argument(macro, 'min_donors', min_donors, 1),
        'donors': duckdeck._condition_argument(macro, 'donors', donors),
        'prefix': duckdeck._prefix(input, prefix, ['imputation_status'], may_number=true),
    } %}
    {% for argument, names in [('id', [id]), ('cells', plan.cell_columns), ('scale_by', [scale_by])] %}
        {% do duckdeck._refuse_imputed(macro, plan.impute, argument, names) %}
        {% for name in names %}{% do duckdeck._column(input, name) %}{% endfor %}
    {% endfor %}
    {% do duckdeck._require_numbers(input, 'a ratio', plan.impute + [scale_by] + ([weight] if weight else [])) %}
    {% set status = duckdeck._quote(plan.prefix ~ 'imputation_status') %}
    {% do duckdeck._record_call(macro, dict(plan, **({'recipients': recipients, 'keep_observed': keep_observed} if recipients is not none else {}))) %}
    {% do plan.update(input=input, gaps=duckdeck._gaps(input, plan.impute, recipients, keep_observed)) %}

    {% set steps -%}
{{ duckdeck._opening(input) }},

{{ duckdeck._ratio_steps(plan, status) }}
    {%- endset %}
    {% set select -%}
{{ steps }}

select
    _input.* replace (
        {%- for name in plan.impute %}
        {%- set column = duckdeck._quote(duckdeck._column(input, name).name) %}
        coalesce({{ duckdeck._as_type_of(input, name, '_fills._value_' ~ loop.index) }}, _input.{{ column }}) as {{ column }}
        {{- '' if loop.last else ',' }}
        {%- endfor %}
    ),
    coalesce({{ status }}, 'observed') as {{ status }}
from _input
left join _fills on _fills._id = _input.{{ duckdeck._quote(id) }}
where {{ duckdeck._sound_input('_input', input, id, plan.impute + [scale_by]) }}
    {%- if weight %}
    and {{ duckdeck._sound_weights(macro, '(select * from _rows where _may_give)', weight) }}
    {%- endif %}
    {%- endset %}

    {% do duckdeck._report_gaps(plan, select) %}
    {% do return(duckdeck._traced(
        select, input, steps ~ ' select _id as recipient_id, _level as cell_level from _fills',
        dict(id=id, impute=impute, scale_by=scale_by, cells=levels[0], collapse=levels[1:], weight=weight, min_donors=min_donors,
            donors=donors, prefix=plan.prefix, recipients=recipients, keep_observed=keep_observed),
        duckdeck._imputation(plan, method='ratio')
    )) %}
{% endmacro %}

{% macro _ratio_steps(plan, status) -%}
    {%- set cells = duckdeck._cell_names(plan.cell_columns) -%}
    {%- set values = duckdeck._numbered('_value', plan.impute | length) -%}
    {%- set lacks = duckdeck._numbered('_lacks', plan.impute | length) -%}
_rows as not materialized (
    select
        {{ duckdeck._quote(plan.id) }} as _id, {{ duckdeck._cell_columns(plan.cell_columns) | join(', ') }},
        {%- for name in plan.impute %}
        {{ duckdeck._known_value(plan.input, name) }} as _value_{{ loop.index }}, {{ plan.gaps.lacks[loop.index0] }} as _lacks_{{ loop.index }},
        {%- endfor %}
        {{ duckdeck._known_value(plan.input, plan.scale_by) }} * 1e0 as _scale,
        {{ duckdeck._known_value(plan.input, plan.weight) if plan.weight else 1 }} * 1e0 as _weight,
        {{ duckdeck._expression(plan.donors or 'true') }} and {{ duckdeck._has_values(plan.input, [plan.scale_by])[0] }}
            and ({{ duckdeck._has_values(plan.input, plan.impute) | join(' or ') }})
            {{- ' and ' ~ duckdeck._expression(plan.gaps.recipients) ~ ' is not true' if plan.gaps.replaces }} as _may_give
    from _input
),

-- sums are decimals, so that they do not depend on the order of the rows
_cells as (
    select
        {{ cells | join(', ') }}
        {%- for value in values %},
        {%- set gives = 'case when _may_give and _weight > 0 and isfinite(_weight * _scale * ' ~ value ~ ') then' %}
        count({{ gives }} 1 end) as _donors_{{ loop.index }},
        sum({{ gives }} cast(_weight * {{ value }} as decimal(38, 12)) end) as _amount_{{ loop.index }},
        sum({{ gives }} cast(_weight * _scale as decimal(38, 12)) end) as _scale_{{ loop.index }}
        {%- endfor %}
    from _rows
    group by {{ cells | join(', ') }}
),

-- each column takes the first level that has enough donors and a sum to divide by
_ratios as (
    select
        {{ cells | join(', ') }}
        {%- for value in values %},
        {%- set n = loop.index %}
        {%- for result in ['_level', '_ratio'] %}
        case
            {%- for level in plan.levels %}
            {%- set cell = 'over (' ~ ('partition by ' if level else '') ~ (duckdeck._level_names(plan.cell_columns, level) | join(', ')) ~ ')' %}
            when sum(_donors_{{ n }}) {{ cell }} >= {{ plan.min_donors }} and abs(sum(_scale_{{ n }}) {{ cell }}) > 1e-9
                then {% if result == '_level' %}{{ loop.index0 }}{% else %}cast(sum(_amount_{{ n }}) {{ cell }} as double) / cast(sum(_scale_{{ n }}) {{ cell }} as double){% endif %}
            {%- endfor %}
        end as {{ result }}_{{ n }}{{ ',' if loop.first }}
        {%- endfor %}
        {%- endfor %}
    from _cells
),

_fills as (
    select
        *, case when {% for value in values %}{{ ' or ' if not loop.first }}_lacks_{{ loop.index }} and {{ value }} is null{% endfor %}
            then 'no_donor' else 'imputed' end as {{ status }}
    from (
        select
            _id, greatest(0{% for lack in lacks %}, case when {{ lack }} then _level_{{ loop.index }} end{% endfor %}) as _level
            {%- for lack in lacks %},
            {{ lack }}, case when {{ lack }} then _scale * _ratio_{{ loop.index }} end as _value_{{ loop.index }}
            {%- endfor %}
        from _rows
        inner join _ratios
            on {{ duckdeck._same('_rows', '_ratios', cells, true) }}
        where {{ lacks | join(' or ') }}
    )
)
{%- endmacro %}

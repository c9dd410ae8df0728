{# A row an area and variable: the total by the area weights beside the known one. #}
{% macro compare_areas(weights=none, sample=none, targets=none, id=none, weight=none, area=none, variables=none) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set macro = 'compare_areas' %}
    {% set input = duckdeck._read_input(macro, weights, 'weights') %}
    {% set records = duckdeck._read_input(macro, sample, 'sample') %}
    {% set known = duckdeck._read_input(macro, targets, 'targets') %}
    {% for side in [input, records] %}{% do duckdeck._column_argument(side, 'id', id) %}{% endfor %}
    {% for side in [input, known] %}{% do duckdeck._column_argument(side, 'area', area) %}{% endfor %}
    {% do duckdeck._require_alike(input, records, [id]) %}
    {% do duckdeck._require_alike(input, known, [area]) %}
    {% do duckdeck._number_argument(input, 'weight', weight) %}
    {% set variables = duckdeck._names_argument(macro, 'variables', variables, true) %}
    {% for side in [records, known] %}{% do duckdeck._require_amounts(side, 'variables', variables) %}{% endfor %}
    {% do duckdeck._refuse_output_names(macro, [area],
        ['variable', 'estimate', 'actual', 'relative_difference', 'ablog_estimate', 'ablog_actual', 'records']) %}
    {% do duckdeck._record_call(macro, {'id': id, 'weight': weight, 'area': area, 'variables': variables}) %}
    {% set key, place, share = duckdeck._quote_all([id, area, weight]) %}

    {% set select -%}
{{ duckdeck._opening(input) }},

{{ duckdeck._input_step('_sample', records) }},

{{ duckdeck._input_step('_known', known) }},

_estimates as materialized (
    select
        _input.{{ place }} as _area, count(*) - count(_sample.{{ key }}) as _strays
        {%- for name in duckdeck._quote_all(variables) %}
        {%- set amount = '_input.' ~ share ~ ' * cast(_sample.' ~ name ~ ' as double)' %},
        {{ duckdeck._exact_sum(amount) }} as _total_{{ loop.index }}, count(nullif({{ amount }}, 0)) as _records_{{ loop.index }}
        {%- endfor %}
    from _input left join _sample on _sample.{{ key }} = _input.{{ key }}
    group by 1
),

_pairs as (
    {%- for name in variables %}
    select
        _known.{{ place }} as _area, {{ duckdeck._literal(name) }} as variable, _total_{{ loop.index }} as estimate,
        cast(_known.{{ duckdeck._quote(name) }} as double) as actual, _records_{{ loop.index }} as records
    from _known left join _estimates on _estimates._area = _known.{{ place }}
    {{ 'union all' if not loop.last }}
    {%- endfor %}
)

select
    _area as {{ place }}, variable, estimate, actual,
    (estimate - actual) / nullif(abs(actual), 0) as relative_difference,
    {{ duckdeck.ablog('estimate') }} as ablog_estimate, {{ duckdeck.ablog('actual') }} as ablog_actual, records
from _pairs
where {{ duckdeck._sound_area_weights(input, '_input', id, weight, area) }}
    and {{ duckdeck._typed_alike(input, '_input', records, '_sample', id) }}
    and {{ duckdeck._sound_input('_sample', records, id, variables) }}
    and {{ duckdeck._sound_input('_known', known, area, variables) }}
    and {{ duckdeck._no_nulls(records, '_sample', variables) }}
    and {{ duckdeck._no_rows(macro, '_estimates', '_strays > 0', 'row(s) of the weights have an id that is not in the sample.', count='sum(_strays)') }}
    and {{ duckdeck._no_rows(macro, '_known', place ~ ' not in (select _area from _estimates)',
        'area(s) of the targets are not in the weights. Check their codes, and leave out any national total.') }}
    {%- endset %}
    {% do return(duckdeck._traced(select)) %}
{% endmacro %}

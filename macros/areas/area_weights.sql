{# A row a record and area, with the record's weight split by p(area | x). #}
{% macro area_weights(
    sample=none, tables=none, id=none, weight=none, area=none, cliques=none, collapse=none, prior_strength=0
) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set macro = 'area_weights' %}
    {% set input = duckdeck._read_input(macro, sample, 'sample') %}
    {% set counts = duckdeck._read_input(macro, tables, 'tables') %}
    {% do duckdeck._column_argument(input, 'id', id) %}
    {% do duckdeck._number_argument(input, 'weight', weight) %}
    {% do duckdeck._column_argument(counts, 'area', area) %}
    {% do duckdeck._names_argument(macro, 'the list of id, weight and area', [id, weight, area]) %}
    {% do duckdeck._refuse_output_names(macro, [id, weight, area], ['cell_level']) %}
    {% if not duckdeck._is_finite_number(prior_strength) or prior_strength < 0 %}
        {% do duckdeck._refuse(macro, 'prior_strength must be a number, 0 or more, not ' ~ (prior_strength | pprint) ~ '.') %}
    {% endif %}
    {% set model = duckdeck._area_model(input, counts, area, cliques, collapse) %}
    {% if model is none %}{% do return(duckdeck._unbuilt(macro, 'tables or cliques')) %}{% endif %}
    {% do duckdeck._record_call(macro, {
        'id': id, 'weight': weight, 'area': area, 'cliques': model.cliques, 'collapse': model.collapse, 'prior_strength': prior_strength
    }) %}

    {% set select -%}
{{ duckdeck._opening(input) }},

{{ duckdeck._input_step('_tables', counts) }},

{{ duckdeck._area_share_steps(model, input, counts, id, weight, area, prior_strength) }}

select
    _id as {{ duckdeck._quote(id) }}, _area as {{ duckdeck._quote(area) }},
    _weight * _share as {{ duckdeck._quote(weight) }}, _level as cell_level
from _placed
left join _shares on _shares._place = _placed._place
where {{ duckdeck._sound_input('_input', input, id) }}
    and {{ duckdeck._sound_weight_column(input, '_input', weight) }}
    and {{ duckdeck._sound_clique_tables(model) }}
    {{- duckdeck._comparable_codes(model.variables, input, counts) }}
    {%- endset %}

    {% do duckdeck._report_rows('fell in cells that the population never shows, and backed off to a coarser model',
        'cell_level > 0', ['cell_level'], select, one_row_per=id) %}
    {% do return(duckdeck._traced(select)) %}
{% endmacro %}

{# The same rows, plus a column of categories for each variable in a table of bands. #}
{% macro apply_bands(relation=none, bands=none) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set macro = 'apply_bands' %}
    {% set input = duckdeck._read_input(macro, relation) %}
    {% set table = duckdeck._read_input(macro, bands, 'bands') %}
    {% if not duckdeck._is_readable(table) %}{% do return(duckdeck._unbuilt(macro, 'bands')) %}{% endif %}
    {% for name in ['variable', 'source_column', 'category', 'above', 'up_to'] %}{% do duckdeck._column(table, name) %}{% endfor %}
    {% set variables = {} %}
    {% for variable, source, category, above, up_to in run_query(
        'select variable, source_column, cast(category as varchar),  '
        ~ "nullif(cast(above as double), cast('-inf' as double)), nullif(cast(up_to as double), cast('inf' as double)) from ("
        ~ table.select ~ '\n) order by 1, 4 nulls first').rows %}
        {% set earlier = variables.setdefault(variable, []) %}
        {% if none in (variable, source, category) or (none not in (above, up_to) and not above < up_to)
            or (earlier and (source != earlier[-1].source or none in (above, earlier[-1].up_to) or above < earlier[-1].up_to)) %}
            {% do duckdeck._refuse(macro, "the bands of '" ~ variable ~ "' go wrong at category " ~ category
                ~ '. They need one source_column, a category each, and ranges that neither overlap nor are empty.') %}
        {% elif variable | lower in input.columns %}
            {% do duckdeck._refuse(macro, "the relation already has a column '" ~ variable ~ "'. Rename it, or the variable.") %}
        {% endif %}
        {% do duckdeck._require_amounts(input, 'a band', [source]) %}
        {% do earlier.append({'source': source, 'category': category, 'above': above, 'up_to': up_to}) %}
    {% endfor %}
    {% do duckdeck._names_argument(macro, 'bands', variables.keys() | list, true) %}

    {% set select -%}
{{ duckdeck._opening(input) }}

select
    *
    {%- for variable, rows in variables.items() %}
    {#- A FLOAT of 0.1 is a little more as a double, and would pass the edge. #}
    {%- set type = 'float' if duckdeck._column(input, rows[0].source).type == 'FLOAT' else 'double' %}
    {%- set value = 'cast(_input.' ~ duckdeck._quote(rows[0].source) ~ ' as ' ~ type ~ ')' %},
    case
        when not isfinite({{ value }}) then null
        {%- for row in rows %}
        when {{ value ~ ' is not null' if row.above is none else value ~ ' > cast(' ~ row.above ~ ' as ' ~ type ~ ')' }}
            {{- ' and ' ~ value ~ ' <= cast(' ~ row.up_to ~ ' as ' ~ type ~ ')' if row.up_to is not none }} then cast({{ duckdeck._literal(row.category) }} as {{ table.columns.category.type }})
        {%- endfor %}
        when {{ value }} is not null then {{ duckdeck._error(macro, duckdeck._literal(rows[0].source), "has a value in no band of '" ~ variable ~ "'. Recode it, or add a band.") }}
    end as {{ duckdeck._quote(variable) }}
    {%- endfor %}
from _input
where {{ duckdeck._finite_columns('_input', input, variables.values() | map('first') | map(attribute='source') | list) or 'true' }}
    {%- endset %}
    {% do return(select) %}
{% endmacro %}

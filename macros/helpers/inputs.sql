{# A macro's input: a ref or source, a select, or the name of a CTE.

   Columns are looked up where that is possible. A CTE cannot be, nor a model that is not
   built yet, so the SQL must be right without them: they serve messages and shortcuts. #}

{% macro _blind_mark() %}{% do return('(compiled without column types)') %}{% endmacro %}

{% macro _read_input(macro, relation, argument='relation') %}
    {% if relation is mapping and relation.get('is_read') %}{% do return(dict(relation, macro=macro, argument=argument)) %}{% endif %}
    {% if not relation or (relation is not string and relation.identifier is not defined) %}
        {% do duckdeck._refuse(macro, argument ~ ' must be a ref(), a source(), a select or the name of a CTE.') %}
    {% endif %}
    {% set text = relation | string | trim %}
    {% set is_select = relation is string and (
        text.split()[0] | lower in ('select', 'with', 'from') or text.startswith(('--', '/*'))) %}
    {% set select = text if is_select else 'select * from ' ~ text %}

    {% if duckdeck._blind_mark() in text or (relation is not string and relation.is_cte)
        or (_duckdeck_runner is defined and _duckdeck_runner.reads_unbuilt(text)) %}
        {% set found = [] %}
    {% elif is_select or '(' in text or text.startswith("'") %}
        {% set found = adapter.get_column_schema_from_query(select ~ '\n') %}
    {% else %}
        {% set found = [] if relation is string else adapter.get_columns_in_relation(relation) %}
    {% endif %}

    {% set columns = {} %}
    {% for column in found %}
        {% do columns.update({column.name | lower: {
            'name': column.name, 'type': column.dtype, 'kind': duckdeck._kind_of_type(column.dtype)
        }}) %}
    {% endfor %}
    {% do return({
        'macro': macro, 'argument': argument, 'select': select, 'is_select': is_select, 'columns': columns,
        'is_name': relation is string and not is_select, 'given': relation,
    }) %}
{% endmacro %}

{# For an input whose rows are read while compiling. False if it is not built yet. #}
{% macro _is_readable(input) %}
    {% if not input.columns and input.is_name %}
        {% do duckdeck._refuse(input.macro, input.argument ~ ' must be a ref(), a source() or a select over one, not a CTE.') %}
    {% endif %}
    {% do return(input.columns | length > 0) %}
{% endmacro %}

{# What `compile` gives in place of a macro that must read such an input. #}
{% macro _unbuilt(macro, argument) -%}
-- duckdeck.{{ macro }} {{ duckdeck._blind_mark() }}
select error('duckdeck.{{ macro }}: this was compiled before its {{ argument }} were built. Build them first.')
{%- endmacro %}

{% macro _kind_of_type(type) %}
    {% set base = '' if type.endswith(']') else (type | upper).split('(')[0] %}
    {% do return(
        'integer' if base.endswith(('INT', 'INTEGER'))
        else 'float' if base in ('DOUBLE', 'FLOAT', 'REAL')
        else 'decimal' if base in ('DECIMAL', 'NUMERIC')
        else 'date' if base == 'DATE'
        else 'timestamp' if base.startswith('TIMESTAMP')
        else 'boolean' if base == 'BOOLEAN'
        else 'text' if base in ('VARCHAR', 'TEXT', 'STRING', 'ENUM', 'UUID')
        else 'other'
    ) %}
{% endmacro %}

{# A column's name as the table spells it, its type and its kind. #}
{% macro _column(input, name) %}
    {% if not input.columns %}{% do return({'name': name, 'type': none, 'kind': 'unknown'}) %}{% endif %}
    {% if name | lower not in input.columns %}
        {% set known = input.columns.values() | map(attribute='name') | list %}
        {% do duckdeck._refuse(input.macro, 'the ' ~ input.argument ~ " has no column '" ~ name ~ "'."
            ~ (duckdeck._did_you_mean(name, known)
                or ' It has: ' ~ (known[:30] | join(', ')) ~ (', ...' if known[30:] else '.'))) %}
    {% endif %}
    {% do return(input.columns[name | lower]) %}
{% endmacro %}

{% macro _is_number(column) %}
    {% do return(column.kind in ('integer', 'decimal', 'float', 'unknown')) %}
{% endmacro %}

{% macro _require_numbers(input, argument, names) %}
    {% for name in names if not duckdeck._is_number(duckdeck._column(input, name)) %}
        {% do duckdeck._refuse(input.macro, argument ~ " needs numbers, and '" ~ name ~ "' is "
            ~ duckdeck._column(input, name).type ~ '. Cast it, or mend the values that are not numbers.') %}
    {% endfor %}
{% endmacro %}

{# Numbers, or flags that count as 0 and 1. #}
{% macro _require_amounts(input, argument, names) %}
    {% for name in names if duckdeck._column(input, name).kind != 'boolean' %}
        {% do duckdeck._require_numbers(input, argument, [name]) %}
    {% endfor %}
{% endmacro %}

{# A value in the type of one of the input's columns. #}
{% macro _as_type_of(input, name, value) %}
    {% set type = duckdeck._column(input, name).type %}
    {% do return('cast(' ~ value ~ ' as ' ~ type ~ ')' if type
        else 'cast_to_type(' ~ value ~ ', (select ' ~ duckdeck._quote(name) ~ ' from _input limit 0))') %}
{% endmacro %}

{# The first lines of a macro's SQL. A table is scanned where it lies; a select runs once. #}
{% macro _opening(input, step='_input') -%}
-- duckdeck.{{ input.macro }}{{ '' if input.columns else ' ' ~ duckdeck._blind_mark() }}
with {{ duckdeck._input_step(step, input) }}
{%- endmacro %}

{% macro _input_step(name, input) -%}
{{ name }} as {{ '' if input.is_select else 'not materialized ' }}(
    {{ input.select }}
)
{%- endmacro %}

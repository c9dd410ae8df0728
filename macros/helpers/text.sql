{# Users' names and text, made safe to stand in SQL. #}

{% macro _quote(name) %}
    {% do return('"' ~ (name | string | replace('"', '""')) ~ '"') %}
{% endmacro %}

{% macro _literal(text) %}
    {% do return("'" ~ (text | string | replace("'", "''")) ~ "'") %}
{% endmacro %}

{# A user's expression in brackets; a comment in it must not swallow the closing one. #}
{% macro _expression(sql) %}
    {% set text = sql | string | trim %}
    {% do return('(' ~ text ~ ('\n' if '--' in text else '') ~ ')') %}
{% endmacro %}

{% macro _quote_all(names) %}
    {% set quoted = [] %}
    {% for name in names %}{% do quoted.append(duckdeck._quote(name)) %}{% endfor %}
    {% do return(quoted) %}
{% endmacro %}

{# Working names: _cell_1, _cell_2 and so on. #}
{% macro _numbered(stem, count) %}
    {% set names = [] %}
    {% for n in range(count) %}{% do names.append(stem ~ '_' ~ loop.index) %}{% endfor %}
    {% do return(names) %}
{% endmacro %}

{# A join condition on columns of the same names. #}
{% macro _same(left, right, columns, null_is_a_value=false) %}
    {% set equals = ' is not distinct from ' if null_is_a_value else ' = ' %}
    {% set terms = [] %}
    {% for column in columns %}
        {% do terms.append(left ~ '.' ~ column ~ equals ~ right ~ '.' ~ column) %}
    {% endfor %}
    {% do return(terms | join('\n        and ')) %}
{% endmacro %}

{# Columns under working names: "a" as _cell_1, "b" as _cell_2. #}
{% macro _renamed(names, stem) %}
    {% set columns = [] %}
    {% for name in duckdeck._quote_all(names) %}{% do columns.append(name ~ ' as ' ~ stem ~ '_' ~ loop.index) %}{% endfor %}
    {% do return(columns) %}
{% endmacro %}

{# A sum of doubles that does not depend on the order of the rows. It keeps 12 decimals. #}
{% macro _exact_sum(value) %}
    {% do return('cast(sum(cast(' ~ value ~ ' as decimal(38, 12))) as double)') %}
{% endmacro %}

{# The same for terms of any size, such as squares. Large and small ones are scaled, and added apart. #}
{% macro _wide_sum(value) %}
    {% set sums = [] %}
    {% for test, scale, back in [('< 1', ' * 1e16', ' / 1e16'), ('between 1 and 1e16', '', ''), ('> 1e16', ' / 1e16', ' * 1e16')] %}
        {% do sums.append(duckdeck._exact_sum('case when abs(' ~ value ~ ') ' ~ test ~ ' then (' ~ value ~ ')' ~ scale ~ ' else 0 end') ~ back) %}
    {% endfor %}
    {% do return('(' ~ (sums | join('\n            + ')) ~ ')') %}
{% endmacro %}

{% macro _of(table, columns) %}
    {% do return(table ~ '.' ~ (columns | join(', ' ~ table ~ '.'))) %}
{% endmacro %}

{# Whether SQL has a name as a whole word. It may be in a string or a comment, so this errs toward true. #}
{% macro _mentions(sql, name) %}
    {% set parts = (' ' ~ sql ~ ' ') | lower | replace('"', '') %}
    {% set parts = parts.split(name | lower | replace('"', '')) %}
    {% for after in parts[1:] %}
        {% set edges = parts[loop.index0][-1:] ~ after[:1] %}
        {% if not ('_' in edges or edges[:1].isalnum() or edges[1:].isalnum()) %}{% do return(true) %}{% endif %}
    {% endfor %}
    {% do return(false) %}
{% endmacro %}

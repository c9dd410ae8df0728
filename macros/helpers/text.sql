{# Users' names and text, made safe to stand in SQL. #}
{% macro _quote(name) %}
    {% do return('"' ~ (name | string | replace('"', '""')) ~ '"') %}
{% endmacro %}

{% macro _literal(text) %}
    {% do return("'" ~ (text | string | replace("'", "''")) ~ "'") %}
{% endmacro %}

{# A user's SQL, so that a comment at its end cannot swallow what follows. #}
{% macro _closed(sql) %}
    {% set text = sql | string | trim %} {% do return(text ~ ("\n" if "--" in text else "")) %}
{% endmacro %}

{% macro _expression(sql) %} {% do return("(" ~ duckdeck._closed(sql) ~ ")") %} {% endmacro %}

{% macro _quote_all(names) %}
    {% set quoted = [] %}
    {% for name in names %} {% do quoted.append(duckdeck._quote(name)) %} {% endfor %}
    {% do return(quoted) %}
{% endmacro %}

{# Working names: _cell_1, _cell_2 and so on. #}
{% macro _numbered(stem, count) %}
    {% set names = [] %}
    {% for n in range(count) %} {% do names.append(stem ~ "_" ~ loop.index) %} {% endfor %}
    {% do return(names) %}
{% endmacro %}

{# A join condition on columns of the same names. #}
{% macro _same(left, right, columns, null_is_a_value=false) %}
    {% set equals = " is not distinct from " if null_is_a_value else " = " %}
    {% set terms = [] %}
    {% for column in columns %}
        {% do terms.append(left ~ "." ~ column ~ equals ~ right ~ "." ~ column) %}
    {% endfor %}
    {% do return(terms | join("\n        and ")) %}
{% endmacro %}

{# Columns under working names: "a" as _cell_1, "b" as _cell_2. #}
{% macro _renamed(names, stem) %}
    {% set columns = [] %}
    {% for name in duckdeck._quote_all(names) %}
        {% do columns.append(name ~ " as " ~ stem ~ "_" ~ loop.index) %}
    {% endfor %}
    {% do return(columns) %}
{% endmacro %}

{% macro _of(table, columns) %}
    {% do return(table ~ "." ~ (columns | join(", " ~ table ~ "."))) %}
{% endmacro %}

{# A number as a double. Written plainly it would be a decimal, whose arithmetic differs. #}
{% macro _double(number) %}
    {% set text = number | float | string %} {% do return(text if "e" in text else text ~ "e0") %}
{% endmacro %}

{# A table of the numbers from 1 to `count`, to turn columns into rows with _pick. #}
{% macro _items(count) %}
    {% do return("(values (" ~ (range(1, count + 1) | join("), (")) ~ ")) as _items (_item)") %}
{% endmacro %}

{% macro _pick(values) %}
    {% set branches = [] %}
    {% for value in values %}
        {% do branches.append("when " ~ loop.index ~ " then " ~ value) %}
    {% endfor %}
    {% do return("case _item " ~ (branches | join("\n            ")) ~ " end") %}
{% endmacro %}

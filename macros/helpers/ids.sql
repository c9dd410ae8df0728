{# The input, with `id` as the name of the one column that identifies a row, and `key` as SQL for
   its value.

   Several columns are joined into a working one, such as '17/2', which _finish drops again unless
   the macro's rows are of another kind. Draws hang on that text, so its form must not change. #}
{% macro _identified(input, id, returns_its_rows=true) %}
    {% if id is string or id is not iterable or not id %}
        {% do duckdeck._text_argument(
            input.macro, "id", id, "a column's name, or a list of them"
        ) %}
    {% endif %}
    {% set names = duckdeck._names_argument(input.macro, "id", id) %}
    {% set parts = [] %}
    {% for name in names %}
        {% set text = "cast(" ~ duckdeck._quote(name) ~ " as varchar)" %}
        {% do parts.append(
            text
            if duckdeck._column(input, name).kind == "integer"
            else duckdeck._escaped(text, "/")
        ) %}
    {% endfor %}
    {% if not names[1:] %}
        {% do return(
            dict(
                input,
                id=names[0],
                id_columns=names,
                key=duckdeck._quote(names[0]),
                returns_working_id=false,
            )
        ) %}
    {% endif %}
    {% set key = "(" ~ parts | join(" || '/' || ") ~ ")" %}
    {% set working = {
        "_duckdeck_id": {"name": "_duckdeck_id", "type": "VARCHAR", "kind": "text"}
    } %}
    {% do return(
        dict(
            input,
            id="_duckdeck_id",
            id_columns=names,
            key=key,
            returns_working_id=returns_its_rows,
            select="select *, " ~ key ~ " as _duckdeck_id from (\n" ~ input.select ~ "\n)",
            columns=dict(input.columns, **working) if input.columns else {},
        )
    ) %}
{% endmacro %}

{# The id as the build's record and a description give it: a name, or a list of several. #}
{% macro _given_id(input) %}
    {% do return(input.id_columns if input.id_columns[1:] else input.id) %}
{% endmacro %}

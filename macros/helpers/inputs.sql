{# A macro's input: a ref or source, a select, or the name of a CTE.

   Columns are looked up where that is possible. A CTE cannot be, nor a model that is not
   built yet, so the SQL must be right without them: they serve messages and shortcuts. #}
{% macro _read_input(macro, relation, argument="relation", step="_input") %}
    {% if relation is mapping and relation.get("is_read") %}
        {% do return(dict(relation, macro=macro, argument=argument, step=step)) %}
    {% endif %}
    {% if not relation or (relation is not string and relation.identifier is not defined) %}
        {% do duckdeck._refuse(
            macro,
            argument ~ " must be a ref(), a source(), a select or the name of a CTE.",
        ) %}
    {% endif %}
    {% set text = relation | string | trim %}
    {% set is_select = relation is string and (
        text.split()[0] | lower in ("select", "with", "from")
        or text.startswith(("--", "/*"))
    ) %}
    {% set select = duckdeck._closed(text if is_select else "select * from " ~ text) %}

    {% if duckdeck._is_blind(text) or (relation is not string and relation.is_cte) %}
        {% set found = [] %}
    {% elif is_select or "(" in text or text.startswith("'") %}
        {% set describe = (
            _duckdeck_runner.columns_of
            if _duckdeck_runner is defined
            else adapter.get_column_schema_from_query
        ) %}
        {% set found = describe(select ~ "\n") %}
    {% else %}
        {% set found = [] if relation is string else adapter.get_columns_in_relation(relation) %}
    {% endif %}

    {% set columns = {} %}
    {% for column in found %}
        {% do columns.update(
            {
                column.name
                | lower: {
                    "name": column.name,
                    "type": column.dtype,
                    "kind": duckdeck._kind_of_type(column.dtype),
                }
            }
        ) %}
    {% endfor %}
    {% do return(
        {
            "macro": macro,
            "argument": argument,
            "select": select,
            "is_select": is_select,
            "columns": columns,
            "is_name": relation is string and not is_select,
            "given": relation,
            "step": step,
            "own_select": select,
        }
    ) %}
{% endmacro %}

{# For an input whose rows are read while compiling. False if it is not built yet. #}
{% macro _is_readable(input) %}
    {% if not input.columns and input.is_name %}
        {% do duckdeck._refuse(
            input.macro,
            input.argument
            ~ " must be a ref(), a source() or a select over one, not a CTE.",
        ) %}
    {% endif %}
    {% do return(input.columns | length > 0) %}
{% endmacro %}

{# The first lines of a macro's SQL. A table is scanned where it lies; a select runs once. #}
{% macro _opening(input) %}
    {% set note = "" if input.columns else " (compiled without column types)" %}
    {% do return(
        "-- duckdeck."
        ~ input.macro
        ~ note
        ~ "\nwith "
        ~ duckdeck._input_step(input.step, input)
    ) %}
{% endmacro %}

{% macro _input_step(name, input) %}
    {% do return(
        name
        ~ " as "
        ~ ("" if input.is_select else "not materialized ")
        ~ "(\n    "
        ~ input.select
        ~ "\n)"
    ) %}
{% endmacro %}

{# Where the record goes, and the nodes whose tables are `readable`. None if it cannot go there. #}
{% macro _record_place() %}
    {% set schema, name = target.schema ~ "__record", project_name ~ "__builds" %}
    {% set database = duckdeck._literal(target.database) %}
    {% set is_writable = run_query(
        "select 1 from duckdb_databases() where type = 'duckdb' and not readonly"
        ~ " and database_name = "
        ~ database
    ).rows %}
    {% if not is_writable %} {% do return(none) %} {% endif %}

    {% set comments = {} %}
    {% for full_name, comment in run_query(
        "select lower(concat_ws('.', table_catalog, table_schema, table_name)),"
        ~ " concat('#', table_comment) from information_schema.tables where table_catalog = "
        ~ database
    ).rows %}
        {% do comments.update({full_name: comment[1:]}) %}
    {% endfor %}
    {% set place = {
        "schema": duckdeck._quote_all([target.database, schema]) | join("."),
        "table": duckdeck._quote_all([target.database, schema, name]) | join("."),
        "mark": "duckdeck:1:" ~ project_name,
        "readable": [],
    } %}
    {% if comments.get(
        [target.database, schema, name] | join(".") | lower, place.mark
    ) != place.mark %}
        {% do log(
            "duckdeck: this build is not on record, since "
            ~ place.table
            ~ " exists and duckdeck did not make it. Rename that table.",
            info=true,
        ) %}
        {% do return(none) %}
    {% endif %}
    {% for node in graph.nodes.values() %}
        {% if [node.database, node.schema, node.alias] | join(".") | lower in comments %}
            {% do place.readable.append(node.unique_id) %}
        {% endif %}
    {% endfor %}
    {% do return(place) %}
{% endmacro %}

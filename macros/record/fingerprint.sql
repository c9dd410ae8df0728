{# A select of one fingerprint of a table's names and rows, in any order.

   Only DuckDB's own hash is fast enough, and a later version may change it. So the first value
   names the method by what it gives for constants. Database.fingerprint must agree with this. #}
{% macro _fingerprint(relation) -%}
    select
        json_array(
            'duckdb ' || hash(1, 1.5, 1.5e0, 'a text of some length', null),
            count(*),
            concat(
                sum(hash(hash(*columns(*)))),
                ' ',
                (select hash(list(column_name)) from (describe from {{ relation }}))
            )
        )
    from {{ relation }}
{%- endmacro %}

{# The ids of the tables that a node reads, directly or through views. #}
{% macro _tables_read(unique_id) %}
    {% set found, seen = [], [unique_id] %}
    {% set views = [unique_id] %}
    {# The list grows as it is read. #}
    {% for view in views %}
        {% for parent in graph.nodes[view].depends_on.get("nodes", [])
            if parent in graph.nodes and parent not in seen %}
            {% do seen.append(parent) %}
            {% do (found if duckdeck._is_table(graph.nodes[parent]) else views).append(parent) %}
        {% endfor %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}

{% macro _is_table(node) %}
    {% do return(node.config.materialized not in ("view", "ephemeral", "external")) %}
{% endmacro %}

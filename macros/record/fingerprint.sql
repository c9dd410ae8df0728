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
    {% set found = [] %}
    {% for parent in graph.nodes[unique_id].depends_on.get('nodes', []) if parent in graph.nodes %}
        {% set is_table = duckdeck._is_table(graph.nodes[parent]) %}
        {% do found.extend([parent] if is_table else duckdeck._tables_read(parent)) %}
    {% endfor %}
    {% do return(found | unique | list) %}
{% endmacro %}

{% macro _is_table(node) %}
    {% do return(node.config.materialized not in ("view", "ephemeral")) %}
{% endmacro %}

{# dbt's on-run-end hook: SQL that puts the build on record, as duckdeck's own runner does.

   It is handed back and not run here, so that dbt still ends in good order if it fails.
   docs/building.md states the format. #}
{% macro _write_record(results) %}
    {% set is_wanted = var("duckdeck_record", true) | string | lower != "false" %}
    {% if not (execute and results and is_wanted and target.type == "duckdb") %}
        {% do return("") %}
    {% endif %}
    {% set entries = duckdeck._record_entries(results) %}
    {% set place = duckdeck._record_place() if entries else none %}
    {% if not place %} {% do return("") %} {% endif %}

    {% set rows, tables = [], [] %}
    {% for unique_id, entry in entries.items() %}
        {% set bound = entry.pop("tables", []) | select("in", place.readable) | list %}
        {% do tables.extend(bound) %}
        {% do rows.append(
            "("
            ~ duckdeck._literal(unique_id)
            ~ ", "
            ~ duckdeck._literal(tojson(entry))
            ~ ", "
            ~ duckdeck._literal(tojson(bound))
            ~ ")"
        ) %}
    {% endfor -%}
    begin
    ;
create schema if not exists {{ place.schema }};
create table if not exists {{ place.table }} (format_version integer, unique_id varchar, entry varchar);
comment on table {{ place.table }} is {{ duckdeck._literal(place.mark) }};
    delete from {{ place.table }}
    where
        unique_id
        in (select unnest(json({{ duckdeck._literal(tojson(entries | list)) }}) ->> '$[*]'))
    ;

insert into {{ place.table }}
with _fingerprints (_table, _fingerprint) as materialized (
    select '', json('null')
    {%- for unique_id in tables | unique %}
    union all
    select {{ duckdeck._literal(unique_id) }}, ({{ duckdeck._fingerprint(graph.nodes[unique_id].relation_name) }})
    {%- endfor %}
)
select 1, _node, json_merge_patch(_entry, json_object('fingerprints', (
    select coalesce(json_group_object(_table, _fingerprint), '{}')
    from _fingerprints
    where list_contains(_tables ->> '$[*]', _table)
)))
from (values {{ rows | join(',\n') }}) as _entries (_node, _entry, _tables);
    commit
    ;
{% endmacro %}

{# Where the record goes, and the nodes whose tables are `readable`. None if it cannot be written. #}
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
    {% for node in graph.nodes.values() if [node.database, node.schema, node.alias] | join('.') | lower in comments %}
        {% do place.readable.append(node.unique_id) %}
    {% endfor %}
    {% do return(place) %}
{% endmacro %}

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

    {% set keys, rows, tables = [], [], [] %}
    {% for unique_id, entry in entries.items() %}
        {% set bound = entry.pop("tables", []) | select("in", place.readable) | list %}
        {% do tables.extend(bound) %}
        {% do keys.append(duckdeck._literal(unique_id)) %}
        {% set texts = [duckdeck._literal(tojson(entry)), duckdeck._literal(tojson(bound))] %}
        {% do rows.append("(" ~ keys[-1] ~ ", " ~ texts | join(", ") ~ ")") %}
    {% endfor %}
    {% set statements = [
        "begin",
        "create schema if not exists " ~ place.schema,
        "create table if not exists "
        ~ place.table
        ~ " (format_version integer, unique_id varchar, entry varchar)",
        "comment on table " ~ place.table ~ " is " ~ duckdeck._literal(place.mark),
        "delete from " ~ place.table ~ " where unique_id in (" ~ keys | join(", ") ~ ")",
        "insert into " ~ place.table ~ " " ~ duckdeck._record_rows(rows, tables),
        "commit",
    ] %}
    {% do return(statements | join(";\n")) %}
{% endmacro %}

{# Each of `rows` has a node, its entry, and those of `tables` whose fingerprints it is to get. #}
{% macro _record_rows(rows, tables) -%}
    with
        _fingerprints(_table, _fingerprint) as materialized(
            select '', json('null')
            {%- for unique_id in tables | unique %}
                union all
                select
                    {{ duckdeck._literal(unique_id) }},
                    ({{ duckdeck._fingerprint(graph.nodes[unique_id].relation_name) }})
            {%- endfor %}
        )

    select
        1,
        _node,
        json_merge_patch(
            _entry,
            json_object(
                'fingerprints',
                (
                    select coalesce(json_group_object(_table, _fingerprint), '{}')
                    from _fingerprints
                    where list_contains(_tables ->> '$[*]', _table)
                )
            )
        )
    from (values {{ rows | join(",\n") }}) as _entries(_node, _entry, _tables)
{%- endmacro %}

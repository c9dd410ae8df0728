{# The record's new entries, by unique id, from dbt's results and what the macros remembered. #}
{% macro _record_entries(results) %}
    {% set given = invocation_args_dict.get("vars") or {} %}
    {% set build = {
        "time": modules.datetime.datetime.now(modules.pytz.utc).isoformat(),
        "versions": {"dbt": dbt_version},
        "vars": duckdeck._storable(given, duckdeck._secrets(given, "")),
    } %}
    {% set entries, failures = {}, [] %}
    {% for result in results %}
        {% set node, status = result.node, result.status | string %}
        {% set kind = node.resource_type | string %}
        {% if status in ("error", "fail") %} {% do failures.append(node.name) %} {% endif %}
        {% if kind in ("model", "seed") %}
            {% do entries.update(last_build={"failures": failures}) %}
        {% endif %}

        {# A test's own id ends in a hash. Of two tests with one name, a failure stands. #}
        {% set unique_id = [kind, node.package_name, node.name] | join(".") %}
        {% set is_test = kind == "test" and status != "skipped" %}
        {% if (is_test and entries.get(unique_id, {}).get("status") in (none, "pass")) or (
            kind in ("model", "seed") and status == "success"
        ) %}
            {% do entries.update(
                {unique_id: dict(build, **duckdeck._record_entry(result, given))}
            ) %}
        {% endif %}
    {% endfor %}
    {% do return(entries) %}
{% endmacro %}

{# `tables` are those to be fingerprinted. A count that failed here could not be caught, so the
   notices are stored as requests, which the report counts. #}
{% macro _record_entry(result, vars) %}
    {% set node = result.node %}
    {% set is_test = node.resource_type == "test" %}
    {% set is_table = duckdeck._is_table(node) %}
    {% set memory = {} if is_test else graph.get("duckdeck", {}).get(node.unique_id, {}) %}
    {% set entry = {
        "status": result.status | string,
        "rows": result.failures if is_test else none,
        "checksum": node.checksum.checksum if node.checksum.name == "sha256" else none,
        "notices": [],
        "notice_requests": duckdeck._without_working_values(memory.get("notices", [])),
        "warnings": memory.get("warnings", []) | unique | list,
        "sql": node.compiled_code | trim if memory or not is_table else "",
        "calls": duckdeck._without_working_values(memory.get("calls", [])),
    } %}
    {% set tables = (
        []
        if is_test
        else duckdeck._tables_read(node.unique_id)
        + ([node.unique_id] if is_table else [])
    ) %}
    {% do return(
        dict(
            duckdeck._storable(entry, duckdeck._secrets(vars, node.raw_code)),
            tables=tables,
        )
    ) %}
{% endmacro %}

{% macro _without_working_values(entries) %}
    {% set kept = [] %}
    {% for entry in entries %}
        {% do kept.append({}) %}
        {% for key, value in entry.items() if not key.startswith('_') %}
            {% do kept[-1].update({key: value}) %}
        {% endfor %}
    {% endfor %}
    {% do return(kept) %}
{% endmacro %}

"""Names to which dbt-core 1.11 and dbt-duckdb give a meaning of their own."""

import re
from typing import Any

# dbt calls these as it builds, and would call a project's macro of the same name instead.
CALLED_MACROS = (
    *("ref", "source", "generate_schema_name", "generate_alias_name", "generate_database_name"),
    *("statement", "run_query", "run_hooks", "create_schema", "list_schemas", "create_indexes"),
    *("create_table_as", "create_view_as", "get_create_table_as_sql", "get_create_view_as_sql"),
    *("rename_relation", "drop_relation", "drop_relation_if_exists", "truncate_relation"),
    *("make_backup_relation", "make_intermediate_relation", "make_temp_relation"),
    *("get_columns_in_relation", "apply_grants", "persist_docs"),
    *("create_csv_table", "reset_csv_table", "load_csv_rows"),
    *("get_test_sql", "get_where_subquery", "get_limit_sql", "get_limit_subquery_sql"),
    *("resolve_model_name", "build_ref_function", "build_source_function", "build_config_dict"),
    *("py_script_postfix", "py_write_table"),
)
CALLED_FOR_EXTERNAL = ("external_location", "render_write_options", "write_to_file")
DISPATCH_PREFIXES = ("duckdb__", "default__")

# Among a generic test's arguments, these are configs.
TEST_CONFIGS = (
    *("severity", "warn_if", "error_if", "where", "limit", "fail_calc", "enabled", "tags", "meta"),
    *("store_failures", "store_failures_as", "database", "schema", "alias"),
)
# dbt acts on these, so they are never a user's own keys.
ACTIVE_CONFIGS = {
    "model": (
        *("pre_hook", "post_hook", "pre-hook", "post-hook", "sql_header"),
        *("database", "contract", "grants", "indexes"),
    ),
    "test": ("limit", "fail_calc"),
}


def config_defaults(kind: str) -> dict[str, Any]:
    """What config.get gives for a key of dbt's that is not set, whatever default it is passed."""
    common = {"enabled": True, "tags": [], "meta": {}}
    common |= dict.fromkeys(("alias", "schema", "database", "group", "static_analysis"))
    if kind == "test":
        return {
            **common,
            **dict.fromkeys(("store_failures", "store_failures_as", "where", "limit")),
            **{"materialized": "test", "schema": "dbt_test__audit", "severity": "ERROR"},
            **{"fail_calc": "count(*)", "warn_if": "!= 0", "error_if": "!= 0"},
        }
    return {
        **common,
        **dict.fromkeys(("incremental_strategy", "batch_size", "begin", "event_time", "freshness")),
        **dict.fromkeys(("full_refresh", "unique_key", "concurrent_batches")),
        **{key: {} for key in ("persist_docs", "quoting", "column_types", "grants")},
        **{key: [] for key in ("pre_hook", "post_hook", "packages")},
        **{"materialized": "view", "lookback": 1, "access": "protected"},
        **{"on_schema_change": "ignore", "on_configuration_change": "apply"},
        "docs": {"show": True, "node_color": None},
        "contract": {"enforced": False, "alias_types": True},
    }


def generic_test_name(macro: str, subject: tuple[str, ...], arguments: dict[str, Any]) -> str:
    """The name by which dbt configures and selects a test that was given none."""
    package, _, name = macro.rpartition(".")
    words = []
    for _, value in sorted(arguments.items()):
        held = list(value.values()) if isinstance(value, dict) else value
        words += held if isinstance(held, list) else [held]
    ending = "__".join(re.sub(r"\W+", "_", str(word), flags=re.ASCII) for word in words)
    return "_".join([*filter(None, (package, "source" * len(subject[1:]))), name, *subject, ending])

"""A node's config: dbt_project.yml, then its YAML entry, then its own config() call.

For a generic test the last two change places.
"""

import operator
from collections.abc import Callable, Collection, Mapping
from typing import Any

from pyengine import _console as console
from pyengine._errors import DuckdeckError, did_you_mean, refuse_unsupported
from pyengine._files.options import OPTION_NAMES
from pyengine._runner.project.dbt_names import ACTIVE_CONFIGS
from pyengine._runner.project.macros import PACKAGE
from pyengine._runner.project.nodes import Node
from pyengine._runner.project.settings import PROJECT_FILE, Project
from pyengine._runner.project.yaml_files import as_mapping

_COMMON = ("enabled", "tags", "meta", "docs")
SUPPORTED = {
    "model": (*_COMMON, "materialized", "schema", "alias"),
    "seed": (*_COMMON, "schema", "alias", "quote_columns", *OPTION_NAMES),
    "test": (*_COMMON, "severity", "warn_if", "error_if", "where", "store_failures"),
    "source": (*_COMMON, "schema", "database", "identifier", "external_location", *OPTION_NAMES),
}
_EXTERNAL = ("location", "format", "delimiter", "options")
_MERGED = ("meta", "column_types")
# Without a +, dbt takes these for folders, and builds as if they were not there.
_MAPPING_CONFIGS = (
    *("column_types", "options", "contract", "grants", "persist_docs", "quoting"),
    *("pre-hook", "post-hook", "pre_hook", "post_hook"),
)
_COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    ">=": operator.ge,
    "<=": operator.le,
    "!=": operator.ne,
    "<>": operator.ne,
    ">": operator.gt,
    "<": operator.lt,
    "=": operator.eq,
}


def merge(config: dict[str, Any], update: Mapping[str, Any]) -> None:
    for key, value in update.items():
        if key == "tags":
            tags = value if isinstance(value, list | tuple) else [value]
            config[key] = list(dict.fromkeys([*config.get(key, []), *map(str, tags)]))
        elif key in _MERGED:
            config[key] = config.get(key, {}) | as_mapping(value, key)
        else:
            config[key] = value


def _is_folder(key: str, value: object) -> bool:
    is_empty = value is None and not any(key in keys for keys in SUPPORTED.values())
    return (isinstance(value, dict) or is_empty) and not key.startswith("+")


def _tree(project: Project, kind: str) -> dict[str, Any]:
    key = "data_tests" if kind == "test" and project.settings.get("data_tests") else f"{kind}s"
    return as_mapping(project.settings.get(key), f"{PROJECT_FILE}: {key}")


def project_config(project: Project, kind: str, fqn: tuple[str, ...]) -> dict[str, Any]:
    config: dict[str, Any] = {}
    level = _tree(project, kind)
    for part in (*fqn, ""):
        here = {key.lstrip("+ "): item for key, item in level.items() if not _is_folder(key, item)}
        merge(config, here)
        below = level.get(part)
        level = as_mapping(below, part) if _is_folder(part, below) else {}
    return config


def check_config_paths(project: Project, nodes: list[Node]) -> None:
    """Warn of the parts of dbt_project.yml that apply to nothing: usually typos."""

    def visit(kind: str, level: dict[str, Any], above: tuple[str, ...]) -> None:
        depth = len(above)
        fqns = [n.dbt_fqn for n in nodes if n.kind == kind and n.dbt_fqn[:depth] == above]
        known = {fqn[depth] for fqn in fqns if len(fqn) > depth}
        for key, value in level.items():
            place = f"{PROJECT_FILE}: {kind}s.{'.'.join((*above, key))}"
            unused = f"{place} applies to no {kind}.{did_you_mean(key, known)}"
            if not _is_folder(key, value) or not value:
                continue
            if key in known:
                visit(kind, as_mapping(value, key), (*above, key))
            elif key in _MAPPING_CONFIGS:
                raise DuckdeckError(
                    f"{place}: '{key}' is not supported by duckdeck without a +, "
                    f"as dbt takes it for a folder. Write +{key}."
                )
            elif key == PACKAGE:
                console.warn(unused)
            elif fqns:
                project.strictness.warn("UnusedResourceConfigPath", unused)
            else:
                project.strictness.check("UnusedResourceConfigPath", unused)

    for kind in ("model", "seed", "test"):
        visit(kind, _tree(project, kind), ())


def threshold(condition: object) -> Callable[[int], bool]:
    """A test's warn_if or error_if, such as '>10'."""
    text = str(condition).strip()
    for symbol, compare in _COMPARISONS.items():
        if text.startswith(symbol) and (number := text.removeprefix(symbol).strip()).isdecimal():
            return lambda failures: compare(failures, int(number))
    raise DuckdeckError(f"warn_if and error_if must look like '>10', not {condition!r}.")


def is_in_spark_sql(node: Node) -> bool:
    """The key is under `meta`, where dbt lets a project have keys of its own."""
    return str(node.config.get("meta", {}).get("dialect")).lower() == "spark"


def check_config(node: Node, read_by_node: Collection[str]) -> None:
    """Refuse what would be ignored. A key of the user's own is fine if the node reads it."""
    config = node.config
    allowed = ["table", "external", *([] if node.is_python else ["view"])]
    if node.kind == "model" and node.materialized not in allowed:
        raise DuckdeckError(
            f"materialized='{node.materialized}' is not supported by duckdeck."
            f"{did_you_mean(node.materialized, allowed)} Use {' or '.join(allowed)}."
        )
    external = _EXTERNAL if node.materialized == "external" else ()
    own = [key for key in read_by_node if key not in ACTIVE_CONFIGS[node.kind]]
    refuse_unsupported(config, (*SUPPORTED[node.kind], *external, *own), "config")
    if not isinstance(config.get("enabled", True), bool):
        raise DuckdeckError(f"enabled must be true or false, not {config['enabled']!r}.")
    if str(config.get("severity", "error")).lower() not in ("warn", "error"):
        raise DuckdeckError(f"severity must be warn or error, not {config['severity']!r}.")
    if config.get("where") and not node.generic_test:
        raise DuckdeckError("`where` applies only to tests in YAML. Put it in the test's SQL.")
    dialect = config.get("meta", {}).get("dialect")
    if not is_in_spark_sql(node) and (near := did_you_mean(dialect, ["spark"])):
        raise DuckdeckError(f"meta: there is no dialect '{dialect}'.{near}")
    if is_in_spark_sql(node) and node.generic_test:
        raise DuckdeckError("A test in YAML is in DuckDB's SQL. Give it no dialect.")
    for key in ("warn_if", "error_if"):
        threshold(config.get(key, "!=0"))

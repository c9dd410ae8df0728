"""How each published table was made, over however many builds: what the report reads."""

import json
from datetime import UTC, datetime
from typing import Any

from pyengine._runner.build import artifacts
from pyengine._runner.build.results import Result
from pyengine._runner.project.nodes import Node
from pyengine._runner.project.settings import Project
from pyengine._secrets import masked

_FILE = "ledger.json"


def _read_all(project: Project) -> dict[str, Any]:
    try:
        content = json.loads((project.target_folder / _FILE).read_text(encoding="utf-8"))
        is_known = content["metadata"]["format_version"] == artifacts.FORMAT_VERSION
        return dict(content["targets"]) if is_known else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _place(project: Project) -> str:
    return str(masked(f"{project.target.place}: {project.target.schema}"))


def read(project: Project) -> dict[str, Any]:
    """`nodes` by unique id, the `builds` that made them by time, and the last one's `failures`."""
    return dict(
        _read_all(project).get(_place(project), {"nodes": {}, "builds": {}, "failures": []})
    )


def _write(project: Project, ledger: dict[str, Any]) -> None:
    targets = _read_all(project) | {_place(project): ledger}
    artifacts.write_json(project, _FILE, {"targets": targets})


def put_in_doubt(project: Project, nodes: list[Node]) -> None:
    """A kill after publishing would leave the new tables with the old tables' entries."""
    ledger = read(project)
    if known := ledger["nodes"].keys() & {node.unique_id for node in nodes}:
        for unique_id in known:
            ledger["nodes"][unique_id]["in_doubt"] = True
        _write(project, ledger)


def notice_entry(notice: dict[str, Any]) -> list[Any]:
    """Its count and message, and its unit if that is not the row. Its groups may be small cells."""
    unit = notice.get("unit", "row")
    return [notice["rows"], notice["message"], *([] if unit == "row" else [unit])]


def record(project: Project, results: list[Result], published: bool) -> None:
    ledger = read(project)
    has_tables = any(result.node.kind != "test" for result in results)
    if has_tables:
        ledger["failures"] = [result.node.name for result in results if result.failed]
    time = datetime.now(UTC).isoformat()
    ledger["builds"][time] = {
        "versions": artifacts.versions(),
        "vars": project.var.read | project.var.values,
    }
    for result in results if published or not has_tables else []:
        compiled = result.compiled
        ledger["nodes"][result.node.unique_id] = {
            "time": time,
            "status": result.status,
            "rows": result.rows,
            "checksum": artifacts.checksum(result.node.path),
            "notices": [notice_entry(notice) for notice in result.notices],
            "warnings": list(dict.fromkeys(compiled.warnings)),
            "sql": compiled.sql,
            "calls": compiled.calls,
        }
    times = {node["time"] for node in ledger["nodes"].values()}
    ledger["builds"] = {time: build for time, build in ledger["builds"].items() if time in times}
    _write(project, ledger)

"""Writes target/: the compiled SQL, manifest.json and run_results.json."""

import hashlib
import json
import platform
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import duckdb
import jinja2

from pyengine import __version__
from pyengine._errors import DuckdeckError
from pyengine._runner.build.results import Result
from pyengine._runner.compile.relations import relation_of
from pyengine._runner.project.nodes import Manifest, Node
from pyengine._runner.project.settings import Project
from pyengine._secrets import masked

FORMAT_VERSION = 1
# dbt quotes this and stops. It must not resume a build of ours, which kept none of its successes.
_NOT_FOR_DBT = "duckdeck's own format, which dbt cannot retry or compare with: run dbt build"


def write_text(path: Path, text: str) -> None:
    draft = path.with_name(path.name + ".tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(text + "\n", encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise DuckdeckError(f"Cannot write {path}: {error.strerror}.") from None


def versions() -> dict[str, str]:
    return {
        "duckdeck": __version__,
        "duckdb": duckdb.__version__,
        "jinja2": jinja2.__version__,
        "python": platform.python_version(),
    }


def as_json(content: object, indent: int | None = None) -> str:
    return json.dumps(masked(content), indent=indent, default=lambda value: masked(str(value)))


def _write_json(project: Project, name: str, content: dict[str, Any]) -> None:
    metadata = {
        "format_version": FORMAT_VERSION,
        "dbt_schema_version": _NOT_FOR_DBT,
        "project_name": project.name,
        "generated_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": versions(),
    }
    write_text(project.target_folder / name, as_json({"metadata": metadata, **content}, indent=2))


def write_compiled(project: Project, node: Node, sql: str, folder: str = "compiled") -> Path:
    # A model folder may lie outside the project; its copy must stay inside target/.
    place = Path(*(part for part in node.path.parts if part not in ("..", node.path.anchor)))
    if node.generic_test:
        place /= f"{Path(node.name).name}.sql"
    path = project.target_folder / folder / project.name / place
    write_text(path if folder == "compiled" else path.with_suffix(".sql"), masked(sql))
    return path


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def has_changed(path: Path, recorded: str | None) -> bool:
    """dbt's checksum is of the text without the space around it. For some files it has none."""
    if recorded in (None, checksum(path)):
        return False
    text = path.read_bytes().decode(errors="replace").strip()
    return recorded != hashlib.sha256(text.encode()).hexdigest()


def write_manifest(project: Project, manifest: Manifest) -> None:
    content: dict[str, Any] = {"nodes": {}, "sources": {}}
    for node in manifest.nodes:
        materialized = {"materialized": node.materialized} if node.kind == "model" else {}
        content["sources" if node.kind == "source" else "nodes"][node.unique_id] = {
            "unique_id": node.unique_id,
            "name": node.name,
            "resource_type": node.kind,
            "original_file_path": node.path.as_posix(),
            "checksum": {"name": "sha256", "checksum": checksum(node.path)},
            "fqn": node.fqn,
            "relation_name": str(relation_of(project, node)),
            "description": node.description,
            "tags": node.tags,
            "config": node.config | materialized,
            "depends_on": {"nodes": [parent.unique_id for parent in node.parents]},
        }
    _write_json(project, "manifest.json", content)


def write_run_results(
    project: Project, arguments: dict[str, Any], results: list[Result], published: bool
) -> None:
    variables = project.var.read | project.var.values
    content = {
        "args": arguments | {"target": project.target.name},
        "vars": variables,
        "seed": variables.get("seed"),
        "published": published,
        "elapsed_time": round(sum(result.seconds for result in results), 3),
        "results": [
            {
                "unique_id": result.node.unique_id,
                "status": result.status,
                "execution_time": round(result.seconds, 3),
                "failures" if result.node.kind == "test" else "rows": result.rows,
                "message": result.message,
                "notices": result.notices,
                "macro_calls": [
                    {key: call[key] for key in ("macro", "arguments")}
                    for call in result.compiled.calls
                ],
            }
            for result in results
        ],
    }
    _write_json(project, "run_results.json", content)

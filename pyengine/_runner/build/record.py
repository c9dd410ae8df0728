"""How each published table was made, kept in the database beside it: what the report reads.

The format is in docs/building.md. Under real dbt, macros/record/ writes it.
"""

import json
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from pyengine._engines.engine import Engine, Fingerprint
from pyengine._engines.names import Relation, literal
from pyengine._engines.staging import Staging
from pyengine._errors import DuckdeckError, SqlError
from pyengine._runner.build import artifacts
from pyengine._runner.build.ledger import released_entries
from pyengine._runner.build.results import Result
from pyengine._runner.compile.notices import Notice, count_notices
from pyengine._runner.compile.relations import relation_of
from pyengine._runner.project.nodes import Node
from pyengine._runner.project.settings import Project

FORMAT_VERSION = 1
LAST_BUILD = "last_build"
_NEW_ROWS = "_duckdeck_record"
Entry = dict[str, Any]


def _place(project: Project) -> Relation:
    target = project.target
    return Relation(target.database, f"{target.schema}__record", f"{project.name}__builds")


def read(project: Project, database: Engine) -> dict[str, Entry]:
    """The entries by their nodes' unique ids, and LAST_BUILD."""
    place = _place(project)
    if not database.exists(place):
        return released_entries(project)
    try:
        rows = database.query(f"select format_version, unique_id, entry from {place}").values
    except SqlError:
        raise DuckdeckError(
            f"{place} is not a record of duckdeck's. Rename it, and build."
        ) from None
    if any(version != FORMAT_VERSION for version, _, _ in rows):
        raise DuckdeckError(f"A later duckdeck wrote {place}. Upgrade, or build again.")
    return released_entries(project) | {key: json.loads(entry) for _, key, entry in rows}


def entry_of(node: Node, entries: dict[str, Entry]) -> Entry | None:
    """dbt has its own names for generic tests, and either tool may have run one last."""
    keys = {node.unique_id, f"{node.kind}.{node.fqn[0]}.{node.dbt_fqn[-1]}"} & entries.keys()
    return max((entries[key] for key in keys), key=lambda entry: entry["time"], default=None)


def _notice_entry(notice: dict[str, Any]) -> list[Any]:
    """Its count and message, and its unit if that is not the row. Its groups may be small cells."""
    unit = notice.get("unit", "row")
    return [notice["rows"], notice["message"], *([] if unit == "row" else [unit])]


def counted(
    database: Engine, requests: Iterable[dict[str, Any]], sql: str, table: object
) -> list[list[Any]]:
    """Notices as an entry has them, from requests such as dbt leaves in their place."""
    found = count_notices(database, [Notice(**request) for request in requests], sql, table)
    return list(map(_notice_entry, found))


def _tables_read(node: Node) -> list[Node]:
    """Directly or through views."""
    met = dict.fromkeys(node.parents)
    views = [parent for parent in met if parent.is_view]
    for view in views:
        views += [parent for parent in view.parents if parent.is_view and parent not in met]
        met |= dict.fromkeys(view.parents)
    return [each for each in met if each.kind != "source" and not each.is_view]


class Recorder:
    """Stages the record as one more table, so that it is published with those it describes."""

    def __init__(self, project: Project, database: Engine, staging: Staging) -> None:
        self._project = project
        self._database = database
        self._staging = staging
        self._fingerprints: dict[Node, Fingerprint] = {}
        self.relation = _place(project)

    def fingerprint(self, table: Node) -> Fingerprint:
        if table not in self._fingerprints:
            relation = self._staging.current(relation_of(self._project, table))
            self._fingerprints[table] = self._database.fingerprint(str(relation))
        return self._fingerprints[table]

    def _entry(self, result: Result) -> Entry:
        node, compiled = result.node, result.compiled
        tables = [] if node.kind == "test" else [*_tables_read(node), *[node] * (not node.is_view)]
        return {
            "status": result.status,
            "rows": result.rows,
            "checksum": artifacts.checksum(node.path),
            "fingerprints": {
                table.unique_id: self.fingerprint(table)
                for table in tables
                if table in self._fingerprints
                or self._staging.is_published(relation_of(self._project, table))
            },
            "notices": [_notice_entry(notice) for notice in result.notices],
            "warnings": list(dict.fromkeys(compiled.warnings)),
            "sql": compiled.sql,
            "calls": [
                {key: value for key, value in call.items() if not key.startswith("_")}
                for call in compiled.calls
            ],
        }

    def stage(self, results: list[Result], failures: list[str] | None) -> None:
        """`results` replace their nodes' entries; `failures`, unless None, the last build's."""
        build = {
            "time": datetime.now(UTC).isoformat(),
            "versions": artifacts.versions(),
            "vars": self._project.var.read | self._project.var.values,
        }
        exists = self._staging.is_published(self.relation)
        entries = {} if exists else released_entries(self._project)
        entries |= {result.node.unique_id: build | self._entry(result) for result in results}
        entries |= {} if failures is None else {LAST_BUILD: {"failures": failures}}
        rows = ", ".join(
            f"({FORMAT_VERSION}, {literal(key)}, {literal(artifacts.as_json(entry))})"
            for key, entry in entries.items()
        )
        self._database.local.keep(
            _NEW_ROWS, f"from (values {rows}) as entries (format_version, unique_id, entry)"
        )
        select = self._database.from_local(f"select * from {_NEW_ROWS}")
        if exists:
            replaced = ", ".join(map(literal, entries))
            select += (
                f" union all select * from {self.relation} where unique_id not in ({replaced})"
            )
        self._staging.stage(self.relation, "table", select)

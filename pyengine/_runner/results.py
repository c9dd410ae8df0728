"""What became of each node, and how it is told to the user."""

from dataclasses import dataclass, field
from pathlib import Path
from textwrap import indent
from typing import Any

from pyengine._engines.database import Database, Rows
from pyengine._errors import DuckdeckError, SqlError
from pyengine._runner import console
from pyengine._runner.compiler import Notice
from pyengine._runner.nodes import Node

_GROUPS_SHOWN = 10
_SQL_LINES_SHOWN = 30


@dataclass
class Result:
    node: Node
    # dbt's words: success, error, skipped, and for tests pass, warn, fail.
    status: str
    seconds: float = 0.0
    # The rows built; for a test, the rows that fail.
    rows: int | None = None
    message: str = ""
    notices: list[dict[str, Any]] = field(default_factory=list)
    calls: list[dict[str, Any]] = field(default_factory=list)

    @property
    def failed(self) -> bool:
        return self.status in ("error", "fail")


def progress_line(result: Result, position: int, total: int, name_width: int) -> str:
    node = result.node
    word = {"success": "OK", "skipped": "SKIP"}.get(result.status, result.status.upper())
    kind = node.materialized if node.kind == "model" else node.kind
    show_rows = result.rows is not None and result.status != "pass"
    rows = console.counted(result.rows or 0, "row") if show_rows else ""
    seconds = "" if result.status == "skipped" else f"{result.seconds:6.2f} s"
    count = f"{position:>{len(str(total))}}/{total}"
    return f"{count} {word:<5} {kind:<5} {node.name:<{name_width}} {rows:>15} {seconds}".rstrip()


def cause(error: SqlError) -> str:
    """A macro's own check needs no heading from the database."""
    return str(error).replace("Invalid Input Error: duckdeck.", "duckdeck.")


def explain_failure(error: DuckdeckError, sql: str, compiled_file: Path | None) -> str:
    """The cause, then the SQL: in full if short, else the file that holds it."""
    if not isinstance(error, SqlError):
        return str(error)
    message = cause(error)
    if not sql:
        return f"{message}\n\nThe SQL:\n{indent(error.sql.strip(), '    ')}"
    # The database counts the line that opens the statement, which the user never wrote.
    fault, marker, place = message.partition("\nLINE ")
    number, colon, excerpt = place.partition(":")
    if marker and number.isdecimal() and int(number) > 1:
        message = f"{fault}{marker}{int(number) - 1:>{len(number)}}{colon}{excerpt}"
    lines = sql.splitlines()
    if len(lines) <= _SQL_LINES_SHOWN:
        message += f"\n\nThe SQL:\n{indent(sql, '    ')}"
    return message + (f"\n\nCompiled SQL: {compiled_file}" if compiled_file else "")


def count_notices(database: Database, notices: list[Notice], model: object) -> list[dict[str, Any]]:
    """The rows that macros asked to have reported, where there are any."""
    return [found for notice in notices if (found := _count_notice(database, notice, model))]


def _count_notice(database: Database, notice: Notice, model: object) -> dict[str, Any] | None:
    for query in notice.queries:
        try:
            found = database.as_text(query.replace("{model}", str(model)))
        except SqlError:
            continue
        total = sum(int(row[-1]) for row in found.values)
        if total == 0:
            return None
        groups = [[*row[:-1], int(row[-1])] for row in found.values]
        return {
            "message": notice.message,
            "rows": total,
            "columns": found.columns,
            "groups": groups,
        }
    return {"message": notice.message, "rows": None, "columns": [], "groups": []}


def describe_notice(notice: dict[str, Any]) -> str:
    if notice["rows"] is None:
        return (
            f"cannot count the rows that {notice['message']}, as the model drops the "
            "macro's audit columns. Keep them in its final select."
        )
    text = f"{console.counted(notice['rows'], 'row')} {notice['message']}."
    groups = notice["groups"]
    if len(notice["columns"]) > 1:
        text += "\n" + indent(
            console.table(Rows(notice["columns"], groups[:_GROUPS_SHOWN])), "    "
        )
    if len(groups) > _GROUPS_SHOWN:
        text += f"\n    and {len(groups) - _GROUPS_SHOWN:,} more"
    return text

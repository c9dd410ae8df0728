"""What became of each node, and how it is told to the user."""

from dataclasses import dataclass, field
from pathlib import Path
from textwrap import indent
from typing import Any

from pyengine import _console as console
from pyengine._errors import DuckdeckError, SqlError
from pyengine._runner.compile.compiler import Compiled
from pyengine._runner.project.nodes import Node

_SQL_LINES_SHOWN = 30
_DISK_FULL = (
    "The disk is full. Free some space and run it again: old and new results exist side by side "
    "until the end, and large steps spill to disk."
)
_MACHINE_FAULTS = (
    ("No space left on device", _DISK_FULL),
    ("not enough space on the disk", _DISK_FULL),
    ("Disk quota exceeded", _DISK_FULL),
    ("failed to offload data block", _DISK_FULL),
    (
        "Out of Memory",
        "Memory ran out in a step that cannot spill to disk. In the profile's settings, "
        "raise memory_limit or lower threads.",
    ),
)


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
    compiled: Compiled = field(default_factory=Compiled)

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


def _mend_for_machine(error: DuckdeckError) -> str | None:
    first_line = str(error).partition("\n")[0]
    is_own = isinstance(error, SqlError) and not first_line.startswith(("Conversion", "Invalid In"))
    return next((mend for sign, mend in _MACHINE_FAULTS if is_own and sign in first_line), None)


def is_fatal(error: DuckdeckError) -> bool:
    return _mend_for_machine(error) == _DISK_FULL or str(error).startswith("FATAL Error")


def cause(error: SqlError) -> str:
    if mend := _mend_for_machine(error):
        return f"{mend}\n{str(error).splitlines()[0]}"
    # A macro's own check needs no heading from the database.
    return str(error).replace("Invalid Input Error: duckdeck.", "duckdeck.")


def explain_failure(error: DuckdeckError, sql: str, compiled_file: Path | None) -> str:
    """The cause, then the SQL: in full if short, else the file that holds it."""
    if not isinstance(error, SqlError):
        return str(error)
    message = cause(error)
    if _mend_for_machine(error):
        return message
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

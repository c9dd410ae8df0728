"""Rules as a user gives them: a mapping, a YAML file, or a table."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pyengine._engines.names import quote
from pyengine._errors import DuckdeckError
from pyengine._jobs.given import CommandFile, File
from pyengine._jobs.opening import open_job
from pyengine._runner.project.yaml_files import parse_yaml, read_yaml

MAX_RULES = 2_000
_EXAMPLE = "{'adds_up': 'a + b = total'}"
_NAMES, _CHECKS = ("name", "edit", "rule"), ("check", "condition", "rule", "sql")


def read_edits(edits: object, data: object = None) -> dict[str, str]:
    """Each rule's name and condition. A rule's `correct` is for apply_edits, and is passed over.

    If `data` is a command's file, no output of the command may be the file of rules.
    """
    if isinstance(data, CommandFile):
        _refuse_overwriting(edits, data)
    pairs = _pairs(edits)
    if not pairs:
        raise DuckdeckError(f"edits has no rules. Map names to conditions, as in {_EXAMPLE}.")
    if len(pairs) > MAX_RULES:
        raise DuckdeckError(
            f"edits has more than {MAX_RULES:,} rules. Split them by their columns."
        )
    found: dict[str, str] = {}
    for name, edit in pairs:
        if not isinstance(name, str) or not name.strip():
            raise DuckdeckError(f"Each rule needs a name that is text, and one has {name!r}.")
        if name in found:
            raise DuckdeckError(f"Two rules are called '{name}'. Rename one.")
        is_whole = isinstance(edit, Mapping) and edit.keys() <= {"check", "correct"}
        check = edit.get("check") if is_whole else edit
        if not isinstance(check, str) or not check.strip():
            raise DuckdeckError(
                f"The rule '{name}' must be a SQL condition in quotes, or have one as its check, "
                f"as in {_EXAMPLE}."
            )
        found[name] = check
    return found


def _path(edits: object) -> Path | None:
    given = edits.path if isinstance(edits, File) else edits
    return Path(given) if isinstance(given, str | PathLike) else None


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        # Rules in braces may be longer than a file's name can be.
        return False


def _refuse_overwriting(edits: object, command: CommandFile) -> None:
    path = _path(edits)
    for output in filter(None, (command.output, command.status)):
        if path and _is_file(path) and output.exists() and output.samefile(path):
            raise DuckdeckError(f"{output} would overwrite the rules. Name another file.")


def _pairs(edits: object) -> list[tuple[Any, Any]]:
    path = _path(edits)
    if path and not _is_file(path):
        text = str(edits.path if isinstance(edits, File) else edits)
        if not text.lstrip().startswith("{"):
            raise DuckdeckError(
                f"There is no file {text[:200]}. edits is a file of rules, "
                f"or maps names to conditions, as in {_EXAMPLE}."
            )
        edits = parse_yaml(text, "edits")
    elif path and path.suffix.lower() in (".yml", ".yaml", ".json"):
        content = read_yaml(path)
        inner = content.get("edits")
        is_nested = len(content) == 1 and isinstance(inner, dict) and "check" not in inner
        edits = inner if is_nested else content
    if isinstance(edits, Mapping):
        return list(edits.items())
    if edits is None or isinstance(edits, list | tuple | set):
        raise DuckdeckError(
            f"edits must map names to conditions, as in {_EXAMPLE}, or be a table or file of them."
        )
    with open_job({"edits": edits}, ["edits"]) as job:
        table = job.arguments["edits"]
        columns = {name.lower(): name for name in job.columns(table)}
        check = next((columns.pop(key) for key in _CHECKS if key in columns), None)
        name = next((columns[key] for key in _NAMES if key in columns), None)
        if not name or not check:
            raise DuckdeckError(
                "A table of rules needs the columns name and check. "
                f"This one has: {', '.join(job.columns(table))}."
            )
        texts = ", ".join(f"cast({quote(each)} as varchar)" for each in (name, check))
        # A table's rows have no order that every engine keeps.
        return job.database.query(
            f"select {texts} from {table} order by 1 limit {MAX_RULES + 1}"
        ).values

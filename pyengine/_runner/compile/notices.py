"""Counts the rows that a macro could not fill, so that the build can say so."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from textwrap import indent
from typing import Any

from pyengine import _console as console
from pyengine._engines.engine import Engine, Rows
from pyengine._engines.fragments import is_whole_of, openings
from pyengine._engines.names import enclosed
from pyengine._errors import SqlError

_FLAGGED = "_duckdeck_flagged_rows"
_GROUPS_SHOWN = 10
_UNCHECKED = "went unchecked for a doubtful design or replaced values"


@dataclass(frozen=True)
class Notice:
    """A macro's request to report the rows of its `select` that meet `condition`.

    `grouping` is the SQL before and after a select of those rows that gives groups, a count last.
    Rows that agree in the columns `distinct` count once.

    With a `query`, its rows are taken instead, and each stands for `_count` of the `unit`.
    The rows of `select` go between its parts.
    """

    message: str
    select: str
    condition: str
    grouping: list[str]
    distinct: str | None
    query: list[str]
    unit: str


def count_notices(
    database: Engine, notices: list[Notice], model_sql: str, model: object
) -> list[dict[str, Any]]:
    found: list[dict[str, Any] | None] = []
    for select, *query in dict.fromkeys((notice.select, *notice.query) for notice in notices):
        own = [notice for notice in notices if (notice.select, notice.query) == (select, query)]
        is_flagged = " or ".join(f"({notice.condition})" for notice in own)
        for opening, rows in _macro_outputs(select.strip(), model_sql, model):
            source = enclosed(str(rows).join(query)) if query else rows
            try:
                database.keep(_FLAGGED, f"{opening}\nselect * from {source} where {is_flagged}")
            except SqlError:
                continue
            found += [_count(database, notice) for notice in own]
            break
        else:
            message = _UNCHECKED if query else own[0].message
            found.append({"message": message, "rows": None, "columns": [], "groups": []})
    return [notice for notice in found if notice]


def _macro_outputs(select: str, model_sql: str, model: object) -> Iterator[tuple[str, object]]:
    """Ways to read a macro's rows, best first: any CTEs that are needed, and the relation.

    The built model serves only if it is the macro's output and no more. Otherwise it may have
    dropped the very rows that are to be counted, so the macro is run again.
    """
    if is_whole_of(model_sql, select):
        yield "", model
    for opening in openings(model_sql, select):
        yield opening, enclosed(select)
    yield "", model


def _count(database: Engine, notice: Notice) -> dict[str, Any] | None:
    columns = f"distinct {notice.distinct}" if notice.distinct else "*"
    rows = f"(select {columns} from {_FLAGGED} where {notice.condition})"
    counted = "cast(sum(_count) as bigint)" if notice.query else "count(*)"
    if not (total := database.value(f"select {counted} from {rows}")):
        return None
    found = Rows([], [])
    # The groups may lie in a CTE that is out of reach; the total still stands.
    with suppress(SqlError):
        if notice.grouping:
            found = database.as_text(f" {rows} ".join(notice.grouping))
    groups = [[*row[:-1], int(row[-1])] for row in found.values]
    unit = {} if notice.unit == "row" else {"unit": notice.unit}
    counts = {"rows": total, "columns": found.columns, "groups": groups}
    return {"message": notice.message, **counts, **unit}


def describe_notice(notice: dict[str, Any]) -> str:
    if notice["message"] == _UNCHECKED:
        return f"a macro's rows {_UNCHECKED}. Make its input a model of its own."
    if notice["rows"] is None:
        return (
            f"cannot count the rows that {notice['message']}, as the model drops the "
            "macro's audit columns. Keep them in its final select."
        )
    text = f"{console.counted(notice['rows'], notice.get('unit', 'row'))} {notice['message']}."
    groups = notice["groups"]
    if len(notice["columns"]) > 1:
        shown = console.table(Rows(notice["columns"], groups[:_GROUPS_SHOWN]))
        text += "\n" + indent(shown, "    ")
    if len(groups) > _GROUPS_SHOWN:
        text += f"\n    and {len(groups) - _GROUPS_SHOWN:,} more"
    return text

"""What a page is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

MOST_ROWS = 500


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""


@dataclass(frozen=True)
class Chart:
    title: str
    data: list[dict[str, Any]]
    layout: dict[str, Any]
    note: str = ""
    is_wide: bool = False


@dataclass(frozen=True)
class Concern:
    text: str
    # Serious: a figure may be wrong or missing. Otherwise it calls for judgment.
    is_serious: bool = False


@dataclass
class Section:
    title: str
    summary: str = ""
    blocks: list[Table | Chart] = field(default_factory=list)
    concerns: list[Concern] = field(default_factory=list)


def table_of(
    title: str, rows: Sequence[dict[str, Any]], columns: Sequence[str], note: str = ""
) -> Table:
    note += f" These are the first {MOST_ROWS} of {len(rows):,}." * (len(rows) > MOST_ROWS)
    cells = [[row[name] for name in columns] for row in rows[:MOST_ROWS]]
    return Table(title, [name.replace("_", " ") for name in columns], cells, note.strip())


def shown(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float | Decimal):
        return f"{value:,.0f}" if abs(float(value)) >= 1000 else f"{float(value):.4g}"
    return str(value)


def percent(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"

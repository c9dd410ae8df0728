"""Finds the table in a text file or a sheet: its header, and the rows under it."""

import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

from pyengine._errors import DuckdeckError
from pyengine._files.options import ReadOptions
from pyengine._files.spellings import MISSING_MARK

# The number of a line, or of a sheet's row, and its cells.
Row = tuple[int, list[str]]
HEAD_ROWS = 200
_FIGURE = re.compile(r"[-+($€£]*[0-9][0-9.,/: -]*\)?")
_TOTAL = re.compile(
    r"(?:grand |sub-?)?(?:total(?:s|es?|t)?|totaal|sum(?:me|ma)?|(?:ins)?gesamt)\b:?( .*)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Header:
    line: int
    # Empty where a column has no name; then it may have no values either.
    names: list[str]

    @property
    def named(self) -> list[str]:
        return [name for name in self.names if name]


def filled(cells: Iterable[str | None]) -> list[str]:
    return [text for cell in cells if cell and (text := cell.strip())]


def find_header(path: Path, head: list[Row], options: ReadOptions, warnings: list[str]) -> Header:
    """`head` is the first rows that are not empty."""
    mend = f"If the names are on another line, set {options.spelt('header_row', 'N')}."
    if not head:
        raise DuckdeckError(f"{path} is empty. It needs a line that names the columns.")
    if options.header_row:
        place = next((n for n, row in enumerate(head) if row[0] == options.header_row), -1)
        if place < 0:
            raise DuckdeckError(f"{path} has no names on line {options.header_row}. {mend}")
    elif place := _title_rows([cells for _, cells in head]):
        warnings.append(
            f"Line {head[place][0]} is taken for the header, and what is above it for a title. "
            f"To confirm it, set {options.spelt('header_row', head[place][0])}."
        )
    line, cells = head[place]
    names = [normalize("NFC", " ".join(cell.split())) for cell in cells]
    if not options.header_row and all(map(_FIGURE.fullmatch, filled(names))):
        raise DuckdeckError(f"{path}, line {line}: these are numbers, not columns' names. {mend}")
    # R and pandas write the rows' labels under no name.
    if not names[0] and any(filled(cells[:1]) for _, cells in head[place + 1 :]):
        names[0] = "column_1"
    for name, count in Counter(name.lower() for name in names if name).items():
        if count > 1:
            raise DuckdeckError(
                f"{path}, line {line}: the header repeats the name '{name}'. Rename one. {mend}"
            )
    return Header(line, names)


def _title_rows(rows: list[list[str]]) -> int:
    """How many sparse rows stand above the first full one, if that one looks like names."""
    counts = [len(filled(cells)) for cells in rows]
    place = counts.index(max(counts))
    names = filled(rows[place])
    is_sparse = all(count <= max(2, len(names) / 2) for count in counts[:place])
    is_names = len(set(names)) == len(names) and not any(map(_FIGURE.fullmatch, names))
    widths = [len(cells) for cells in rows[place + 1 :]]
    heads_a_table = 2 * widths.count(len(rows[place])) > len(widths)
    return place if is_sparse and is_names and heads_a_table else 0


def body(
    path: Path, rows: Iterable[Row], header: Header, options: ReadOptions
) -> Iterator[list[str]]:
    """The named columns' cells, in the rows that are not empty, above the footer."""
    width = len(header.names)
    places = [place for place, name in enumerate(header.names) if name]
    waiting: deque[Row] = deque()
    last: list[str] = []
    for row in rows:
        if row[0] > header.line and any(map(str.strip, row[1])):
            waiting.append(row)
        if len(waiting) <= (options.footer_rows or 0):
            continue
        line, cells = waiting.popleft()
        if not len(cells) == len(places) == width:
            _require_fit(path, line, cells, header, options)
            cells = [cells[place] for place in places]
        yield (last := cells)
    if waiting and not last:
        raise DuckdeckError(
            f"{path} has only {len(waiting)} row(s), so "
            f"{options.spelt('footer_rows', options.footer_rows)} leaves none. Lower it."
        )
    refuse_footer(path, last, options)


def _require_fit(
    path: Path, line: int, cells: list[str], header: Header, options: ReadOptions
) -> None:
    names = header.names
    needed = max(place for place, name in enumerate(names, start=1) if name)
    strays = [n for n, cell in enumerate(cells) if cell.strip() and not "".join(names[n : n + 1])]
    if strays and strays[0] < len(names):
        fault = f"column {strays[0] + 1} has no name, but holds {cells[strays[0]]!r}. Name it."
    elif strays or len(cells) < needed:
        fault = (
            f"there are {len(cells)} value(s) for the {needed} name(s) on line {header.line}. "
            "Mend the line: a value that holds the delimiter needs quotes."
        )
    else:
        return
    raise DuckdeckError(
        f"{path}, line {line:,}: {fault} For a title above the table set "
        f"{options.spelt('header_row', 'N')}, and for notes under it "
        f"{options.spelt('footer_rows', 'N')}."
    )


def refuse_footer(path: Path, last: list[str], options: ReadOptions) -> None:
    """A row of totals, or a note, would pass for one more record."""
    values = filled(last)
    if options.footer_rows == 0 or not values:
        return
    labels = [value for value in values if any(map(str.isalpha, value))]
    words = [value for value in labels if not re.fullmatch(MISSING_MARK, value)]
    total = _TOTAL.fullmatch(values[0])
    # "Total Energy Ltd" among other words is a name.
    is_total = total and values[1:] and (not total[1] or len(words) == 1)
    is_note = len(last) > 2 and values == labels == filled(last[:1]) and " " in values[0]
    if is_total or is_note:
        dropped = options.spelt("footer_rows", (options.footer_rows or 0) + 1)
        raise DuckdeckError(
            f"{path}: the last row, {values[0]!r}, looks like totals or a note. "
            f"To leave it out set {dropped}; if it is a record, {options.spelt('footer_rows', 0)}."
        )

"""Splits CSV and its kin into rows."""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from pyengine._errors import DuckdeckError
from pyengine._files.decoding import UTF_8, encoding_of, is_gzip, lines_of
from pyengine._files.formats import usual_delimiter
from pyengine._files.layout import HEAD_ROWS, Row, filled
from pyengine._files.options import ReadOptions

_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class TextFile:
    path: Path
    encoding: str
    delimiter: str

    def rows(self) -> Iterator[Row]:
        reader = _reader(lines_of(self.path, self.encoding), self.delimiter)
        line = 1
        try:
            for cells in reader:
                if line > 1 or not _declared_delimiter(self.delimiter.join(cells)):
                    yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise DuckdeckError(
                f"{self.path}, line {line:,}: a value in quotes does not end as it should "
                f'({error}). Close the quotes, and write a quote inside them as "".'
            ) from None

    @property
    def suits_duckdb(self) -> bool:
        """DuckDB knows a compressed file only by its name."""
        return self.encoding == UTF_8 and is_gzip(self.path) == (self.path.suffix == ".gz")


def open_text(path: Path, options: ReadOptions, warnings: list[str]) -> TextFile:
    encoding = encoding_of(path, options, warnings)
    head = list(islice((line for line in lines_of(path, encoding) if line.strip()), HEAD_ROWS))
    declared = _declared_delimiter("".join(head[:1]))
    return TextFile(
        path, encoding, options.delimiter or declared or _delimiter(path, head, options)
    )


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=delimiter != " ")


def _declared_delimiter(line: str) -> str:
    """Excel's first line, as in sep=;"""
    line = line.rstrip("\r\n")
    return line[4] if len(line) == 5 and line.lower().startswith("sep=") else ""


def _delimiter(path: Path, head: list[str], options: ReadOptions) -> str:
    """The one that cuts the most lines into the same number of values."""
    scores: dict[str, tuple[int, int]] = {}
    first_widths = []
    for delimiter in _DELIMITERS:
        widths = []
        with suppress(csv.Error):
            for cells in _reader(head, delimiter):
                widths += [len(cells)] if filled(cells) else []
        counts = Counter(width for width in widths if width > 1)
        scores[delimiter] = max(((n, width) for width, n in counts.items()), default=(0, 0))
        first_widths += widths[:1]
    best = [delimiter for delimiter, score in scores.items() if score == max(scores.values())]
    is_one_column = set(first_widths) <= {1} and len("".join(head[:1]).split()) == 1
    if is_one_column or not scores[best[0]][0]:
        return usual_delimiter(path)
    if best[1:]:
        raise DuckdeckError(
            f"{path}: the columns may be separated by {best[0]!r} or by {best[1]!r}. "
            f"Say which, as in {options.spelt('delimiter', repr(best[1]))}."
        )
    return best[0]

"""Writes rows as an Excel workbook in which no value changes, and none is a formula."""

import math
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from pyengine._engines.database import Database
from pyengine._engines.names import Column, quote
from pyengine._errors import DuckdeckError
from pyengine._files.formats import library

_MOST_ROWS = 1_048_575
_MOST_COLUMNS = 16_384
_MOST_CHARACTERS = 32_767
_EXCEL_DIGITS = 15
_OTHER_FORMAT = "Write CSV or Parquet."


class _InFull(float):
    """XlsxWriter would print 16 digits, and a double can need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self)


def require_room(rows: int, columns: int) -> None:
    if rows > _MOST_ROWS or columns > _MOST_COLUMNS:
        raise DuckdeckError(
            f"A sheet holds {_MOST_ROWS:,} rows of {_MOST_COLUMNS:,} columns, "
            f"and there are {rows:,} of {columns:,}. {_OTHER_FORMAT}"
        )


def write_workbook(database: Database, table: str, path: Path, codes: Mapping[str, str]) -> None:
    """`codes` names, for a column, another whose text is written in place of its nulls."""
    xlsxwriter = library("xlsxwriter", path)
    columns = [c for c in database.columns(f"from {table}") if c.name not in codes.values()]
    require_room(database.count(table), len(columns))
    values = ", ".join(_as_written(database, table, column) for column in columns)
    coded = [place for place, column in enumerate(columns) if column.name in codes]
    values += "".join(f", {quote(codes[columns[place].name])}" for place in coded)
    settings = {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True}
    book = xlsxwriter.Workbook(str(path), settings)
    sheet = book.add_worksheet()
    formats = {
        date: book.add_format({"num_format": "yyyy-mm-dd"}),
        datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
    }
    sheet.freeze_panes(1, 0)
    for place, column in enumerate(columns):
        sheet.set_column(
            place, place, max(len(column.name) + 2, 19 if "TIME" in column.dtype else 12)
        )
        sheet.write_string(0, place, column.name)
    for line, row in enumerate(database.stream(f"select {values} from {table}"), start=1):
        texts = dict(zip(coded, row[len(columns) :], strict=True))
        for place, value in enumerate(row[: len(columns)]):
            _write_cell(sheet, line, place, texts.get(place) if value is None else value, formats)
    try:
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None


def _as_written(database: Database, table: str, column: Column) -> str:
    """As text, if Excel has no type for the column or would round any of its values."""
    text = f"cast({column.quoted} as varchar)"
    if column.is_integer() or column.is_numeric():
        digits = f"ltrim(replace({text}, '.', ''), '-0')"
        digits = f"rtrim({digits}, '0')" if column.is_numeric() else digits
        fits = f"length({digits}) <= {_EXCEL_DIGITS}"
    elif column.dtype in ("DATE", "TIMESTAMP"):
        to_milliseconds = f"epoch_us({column.quoted}) % 1000 = 0"
        fits = (
            f"{column.quoted} between date '1900-03-01' and date '9999-12-31' and {to_milliseconds}"
        )
    else:
        return column.quoted if column.dtype in ("DOUBLE", "FLOAT", "BOOLEAN") else text
    return text if database.count(f"{table} where not ({fits})") else column.quoted


def _write_cell(sheet: Any, line: int, place: int, value: object, formats: dict[Any, Any]) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(line, place, value)
    elif isinstance(value, int | float | Decimal) and math.isfinite(value):
        sheet.write_number(line, place, value if isinstance(value, int) else _InFull(value))
    elif isinstance(value, date):
        sheet.write_datetime(line, place, value, formats[type(value)])
    elif value is not None:
        text = str(value)
        if len(text) > _MOST_CHARACTERS:
            raise DuckdeckError(
                f"A cell holds {_MOST_CHARACTERS:,} characters, and row {line:,} has a text of "
                f"{len(text):,}. {_OTHER_FORMAT}"
            )
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup. In pieces it is escaped.
            sheet.write_rich_string(line, place, text[:1], text[1:2], text[2:])
        else:
            sheet.write_string(line, place, text)

"""Reads one sheet of an Excel workbook as rows of text, each value in full."""

import re
import warnings as python_warnings
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import datetime, time, timedelta
from io import StringIO
from pathlib import Path
from typing import Any

from pyengine._errors import DuckdeckError
from pyengine._files.formats import library
from pyengine._files.layout import Row
from pyengine._files.options import ReadOptions
from pyengine._files.sheet_dates import Duration, as_shown, format_of_cell

# Excel keeps 15 digits of a number that is typed or pasted in.
_FIRST_INEXACT = 1e15
_THOUSANDS = re.compile(r"\s*-?[1-9][0-9]{0,2}[.][0-9]{3}\s*")


class Sheet:
    # Excel's own numbers have a point, as those between commas do.
    delimiter = ","
    suits_duckdb = False

    def __init__(self, path: Path, options: ReadOptions, warnings: list[str]) -> None:
        self.path = path
        self._options = options
        self._warnings = warnings
        self._epoch = datetime(1899, 12, 30)
        self._marks: set[float] = set()
        for mark in (*options.null_values, *(code for _, code in options.keep_codes)):
            with suppress(ValueError):
                self._marks.add(float(mark))

    def rows(self) -> Iterator[Row]:
        try:
            with self.path.open("rb") as file:
                is_old = not file.read(2).startswith(b"PK")
            with python_warnings.catch_warnings(action="ignore"):
                rows = [
                    [self._shown(*cell) for cell in cells]
                    for cells in (self._old_cells() if is_old else self._cells())
                ]
        except (DuckdeckError, MemoryError):
            raise
        except Exception as error:
            raise DuckdeckError(
                f"Cannot read {self.path} as a workbook: {error}. "
                "Save it again from Excel, with no password."
            ) from None
        width = max(map(len, rows), default=0)
        return (
            (n, cells + [""] * (width - len(cells)))
            for n, cells in enumerate(self._with_durations(rows), start=1)
        )

    def _with_durations(self, rows: list[list[str | Duration]]) -> Iterator[list[str]]:
        """One duration that is no time of day puts its whole column in seconds."""
        long = {
            place
            for cells in rows
            for place, cell in enumerate(cells)
            if isinstance(cell, Duration) and not cell.is_time_of_day
        }
        for place in sorted(long):
            letter = library("openpyxl.utils", self.path).get_column_letter(place + 1)
            self._warn(f"Column {letter} holds durations, which are read as seconds.")
        for cells in rows:
            yield [
                self._text(cell.seconds, "")
                if place in long and isinstance(cell, Duration)
                else str(cell)
                for place, cell in enumerate(cells)
            ]

    def _shown(self, value: object, number_format: str) -> str | Duration:
        if isinstance(value, timedelta):
            return Duration(value.total_seconds())
        if isinstance(value, bool) or not isinstance(value, int | float):
            return self._text(value, number_format)
        shown = as_shown(value, number_format, self._epoch)
        if isinstance(shown, Duration) and (shown.is_time_of_day or value not in self._marks):
            return shown
        if shown is not value and value in self._marks:
            self._warn(f"A date or time that is stored as {value:.15g} is taken for that number.")
            shown = value
        return self._text(shown, number_format)

    def _warn(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.append(message)

    def _text(self, value: object, number_format: str) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, datetime) and value.time() == time():
            return value.date().isoformat()
        if not isinstance(value, int | float):
            if _THOUSANDS.fullmatch(str(value)) and not self._options.decimal_mark:
                self._warn(
                    "It has numbers stored as text, like '1.200'. The decimal mark is taken to be "
                    f"a point. To settle it, set {self._options.spelt('decimal_mark', 'MARK')}."
                )
            return "" if value is None else str(value)
        if value != int(value):
            return repr(value).replace(".", self._options.decimal_mark or ".")
        if abs(value) >= _FIRST_INEXACT:
            self._warn(
                "It has numbers of over 15 digits, and Excel keeps only 15. "
                "If they are ids, get them again as text."
            )
        # A code such as 00501 is often the number 501, shown with the format 00000.
        digits = re.sub(r'\[.*?\]|;.*|[-\\" ]', "", number_format)
        return str(int(value)).zfill(len(digits) if set(digits) == {"0"} else 0)

    def _cells(self) -> Iterator[list[tuple[object, str]]]:
        openpyxl = library("openpyxl", self.path)
        with (
            self.path.open("rb") as file,
            closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book,
        ):
            for sheet in book.worksheets:
                # Some programs write a size that is too small, and rows would be lost.
                sheet.reset_dimensions()
            in_use = [
                s.title for s in book.worksheets if s.sheet_state == "visible" and _has_values(s)
            ]
            names = [each.title for each in book.worksheets]
            sheet = book[self._options.chosen_table(self.path, "sheet", names, in_use)]
            # openpyxl would make dates of the numbers, and of some durations too.
            book._date_formats, self._epoch = set(), book.epoch
            # XlsxWriter stores 0 for every formula, and asks Excel to calculate on opening.
            is_unsure = b'fullCalcOnLoad="1"' in book._archive.read("xl/workbook.xml")
            blanks, zeros = set(), set()
            for cells in sheet.iter_rows():
                yield [(cell.value, _format(cell)) for cell in cells]
                zeros |= {cell.coordinate for cell in cells if is_unsure and cell.value == 0}
                blanks |= {
                    cell.coordinate
                    for cell in cells
                    if cell.value is None and cell.data_type == "n" and hasattr(cell, "row")
                }
            # A sheet that is opened read-only does not list its merged cells.
            with sheet._get_source() as source:
                markup = source.read()
            self._warn_of_merges(re.findall(rb'mergeCell ref="\D+(\d+):\D+(\d+)"', markup))
            if (tables := markup.count(b"<tablePart ")) > 1:
                self._warn(
                    f"The sheet holds {tables} tables, which are read as one. "
                    "Give each a sheet of its own."
                )
            if blanks or zeros:
                with closing(openpyxl.load_workbook(file, read_only=True)) as formulas:
                    self._refuse_uncalculated(formulas[sheet.title], blanks, zeros)

    def _refuse_uncalculated(self, sheet: Any, blanks: set[str], zeros: set[str]) -> None:
        sheet.reset_dimensions()
        formulas = [
            c.coordinate for cells in sheet.iter_rows() for c in cells if c.data_type == "f"
        ]
        are_all_zero = zeros.issuperset(formulas)
        for place in formulas:
            if place in blanks or are_all_zero:
                raise DuckdeckError(
                    f"{self.path}: the formula in {place} has never been calculated, so it would "
                    "read as missing or 0. Open the workbook in Excel, and save it."
                )

    def _warn_of_merges(self, row_ranges: list[tuple[Any, Any]]) -> None:
        tall = [(int(first), int(last)) for first, last in row_ranges if first != last]
        if tall:
            self._warn(
                f"Cells in rows {max(tall)[0]} to {max(tall)[1]} are merged. Only the top one has "
                "the value, and the rest read as missing. Unmerge them and fill them in."
            )

    def _old_cells(self) -> Iterator[list[tuple[object, str]]]:
        xlrd = library("xlrd", self.path)
        book = xlrd.open_workbook(self.path, formatting_info=True, logfile=StringIO())
        in_use = [sheet.name for sheet in book.sheets() if sheet.nrows and not sheet.visibility]
        name = self._options.chosen_table(self.path, "sheet", book.sheet_names(), in_use)
        sheet = book.sheet_by_name(name)
        if book.datemode:
            self._epoch = datetime(1904, 1, 1)
        self._warn_of_merges([(first + 1, last) for first, last, _, _ in sheet.merged_cells])
        conversions = {
            xlrd.XL_CELL_BOOLEAN: bool,
            xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.get,
        }
        keys = [style.format_key for style in book.xf_list]
        formats = [format_of_cell(key, book.format_map[key].format_str) for key in keys]
        for cells in sheet.get_rows():
            yield [
                (
                    conversions[cell.ctype](cell.value)
                    if cell.ctype in conversions
                    else cell.value,
                    formats[cell.xf_index],
                )
                for cell in cells
            ]


def _format(cell: Any) -> str:
    is_number = isinstance(cell.value, int | float)
    return format_of_cell(cell.style_array.numFmtId, cell.number_format) if is_number else ""


def _has_values(sheet: Any) -> bool:
    return any(value is not None for row in sheet.values for value in row)

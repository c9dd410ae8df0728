"""Files as a caller names them. This loads no library, as `duckdeck --help` reads it."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from os import PathLike
from pathlib import Path


@dataclass(frozen=True)
class File:
    """A file as a table, with the options that settle how it is read. See docs/files.md.

    Args:
        path: A CSV, TSV, Parquet, Excel, SAS, Stata or SPSS file.
        encoding: The code page, such as cp1252.
        delimiter: What stands between columns, or tab.
        decimal_mark: '.' or ','.
        date_format: Such as %d/%m/%Y.
        header_row: The line that names the columns.
        footer_rows: Rows of totals or notes to leave out.
        sheet: Which sheet of a workbook.
        null_values: These mean missing.
        keep_codes: Missing codes, such as 97 or .a, that are neither gaps nor donors' values.
        column_types: A type for a column, such as text for zip.
    """

    path: str | PathLike[str]
    _: KW_ONLY
    encoding: str | None = None
    delimiter: str | None = None
    decimal_mark: str | None = None
    date_format: str | None = None
    header_row: int | None = None
    footer_rows: int | None = None
    sheet: str | None = None
    null_values: Sequence[str] | None = None
    keep_codes: Sequence[str] | None = None
    column_types: Mapping[str, str] | None = None


@dataclass(frozen=True)
class CommandFile:
    """A command's first table. The result is written, and the job returns what is to be printed."""

    file: File
    output: Path | None
    status: Path | None
    # Whether the output has the file's own rows.
    fills: bool


def split_names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]

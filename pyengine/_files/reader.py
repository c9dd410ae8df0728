"""The one reader of seeds, file sources and `duckdeck impute`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pyengine._engines.database import Database
from pyengine._engines.names import Column
from pyengine._errors import DuckdeckError, SqlError, did_you_mean
from pyengine._files.cells import read_cells
from pyengine._files.column_types import Typist
from pyengine._files.doubts import find_doubt
from pyengine._files.formats import READ_ENDINGS, ending_of, file_literal, format_of
from pyengine._files.missing_codes import with_kept_codes
from pyengine._files.options import ReadOptions
from pyengine._files.spellings import WHOLE, is_among, matches, unless, unless_missing
from pyengine._files.statistical import read_statistical
from pyengine._files.table import Field, FileTable

_OF_TEXT = ("delimiter", "decimal_mark", "date_format", "header_row", "footer_rows")
_IGNORED = {
    "text": ("sheet",),
    "workbook": ("encoding", "delimiter"),
    "statistical": ("sheet", *_OF_TEXT),
    ".xpt": _OF_TEXT,
    "parquet": ("sheet", "encoding", *_OF_TEXT),
}


def read_file(
    database: Database,
    paths: Sequence[Path],
    options: ReadOptions,
    scratch: str = "_duckdeck_file",
    exact_decimals: bool = False,
    with_partitions: bool = False,
) -> FileTable:
    """The result may read the temporary table `scratch`, so it lasts until that is used again.

    With `exact_decimals`, a column with a fixed number of places is money: a DECIMAL.
    """
    path, file_format = paths[0], format_of(paths[0])
    if file_format is None:
        raise DuckdeckError(f"{path}: the name must end in one of {', '.join(READ_ENDINGS)}.")
    if any(format_of(other) != file_format or file_format == "statistical" for other in paths[1:]):
        raise DuckdeckError(f"{path} and {paths[1]} cannot be read as one table. Read each alone.")
    warnings = [
        f"{options.label(name)} does not apply to this kind of file."
        for name in _IGNORED.get(ending_of(path), _IGNORED[file_format])
        if getattr(options, name) is not None
    ]
    declared = {name.lower(): options.declared_type(name) for name in options.column_types}
    try:
        if file_format == "parquet":
            rows = (
                f"read_parquet([{', '.join(map(file_literal, paths))}], hive_partitioning = false)"
            )
            fields = [_as_stored(column, options) for column in database.columns(f"from {rows}")]
        elif file_format == "statistical":
            rows, fields = scratch, read_statistical(database, path, options, warnings, scratch)
        else:
            cells = read_cells(database, paths, options, warnings, scratch, with_partitions)
            texts = [name for name in cells.names if declared.get(name.lower()) == "VARCHAR"]
            fields = Typist(database, path, cells, options, warnings).fields(texts, exact_decimals)
            rows = cells.rows
    except SqlError as error:
        raise DuckdeckError(f"Cannot read {path}: {str(error).splitlines()[0]}") from None

    doubts = []
    for place, field in enumerate(fields):
        if field.column.dtype in ("DATE", "TIMESTAMP", "TIME") and file_format != "parquet":
            fields[place] = field = _without_null_values(field, options)
        if sql_type := declared.get(field.column.name.lower()):
            fields[place] = _as_declared(database, path, rows, field, sql_type)
        elif field.column.is_string() and field.spelling:
            doubts.append(find_doubt(database, rows, field, options))
    unique_warnings = list(dict.fromkeys(warnings))
    table = FileTable(rows, fields, unique_warnings, [each for each in doubts if each])
    return with_kept_codes(database, table, options)


def require_declared_columns(options: ReadOptions, table: FileTable, path: Path) -> None:
    names = [field.column.name for field in table.fields]
    given = dict.fromkeys(options.column_types, "type")
    given |= {name: "code to keep" for name, _ in options.keep_codes if name}
    for name, what in given.items():
        if name.lower() not in map(str.lower, names):
            raise DuckdeckError(
                f"A {what} is given for '{name}', which is not in {path}."
                f"{did_you_mean(name, names)}"
            )


def _as_stored(column: Column, options: ReadOptions) -> Field:
    field = Field(column, column.quoted, stored=f"cast({column.quoted} as varchar)")
    return _without_null_values(field, options)


def _without_null_values(field: Field, options: ReadOptions) -> Field:
    is_null = is_among(field.value, field.column, options.null_values, options)
    return replace(field, value=unless(is_null, field.value))


def _as_declared(database: Database, path: Path, rows: str, field: Field, sql_type: str) -> Field:
    """The column with its declared type, if that holds every value unrounded."""
    column = Column(field.column.name, sql_type)
    if column.is_string():
        return replace(field, column=column)
    value = unless_missing(field.value) if field.column.is_string() else field.value
    is_lost = f"try_cast(given as {sql_type}) is null or {_is_altered(column)}"
    count, example = database.query(
        f"select count(*), min(given) from (select {value} as given from {rows}) "
        f"where given is not null and ({is_lost})"
    ).values[0]
    if count:
        raise DuckdeckError(
            f"{path}: {count:,} value(s) of '{column.name}', such as '{example}', do not fit "
            f"{sql_type}. Mend them, or give the column another type."
        )
    return replace(field, column=column, value=value)


def _is_altered(column: Column) -> str:
    converted, text = f"try_cast(given as {column.dtype})", "cast(given as varchar)"
    if column.dtype == "DATE":
        return f"{converted} != try_cast(given as timestamp)"
    if column.dtype == "DOUBLE":
        # Only whole numbers: a fraction is often printed with more digits than it ever had.
        is_whole = matches(text, WHOLE)
        return f"({is_whole} and try_cast({converted} as hugeint) != try_cast({text} as hugeint))"
    if column.is_number():
        exact = "try_cast(cast({} as varchar) as decimal(38, 12))"
        return f"{exact.format(converted)} != {exact.format('given')}"
    return "false"

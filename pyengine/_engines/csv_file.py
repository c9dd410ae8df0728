"""Reads a CSV file, choosing each column's type from all of its values."""

import csv
import glob
import gzip
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from pyengine._engines.database import Database
from pyengine._engines.names import Column, literal, quote
from pyengine._errors import DuckdeckError, SqlError, did_you_mean

# A leading zero marks a code, so it is in neither pattern.
_INTEGER = r"[-+]?(0|[1-9][0-9]*)"
_NUMBER = r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?"
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_TIMESTAMP = _DATE + r"([ T][0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]{1,6})?)?)?"


def file_literal(path: Path) -> str:
    """A path for DuckDB's readers, which would take [ ] * ? for a pattern."""
    return literal(glob.escape(str(path)))


def is_missing_mark(text: str) -> str:
    """How R, SAS, Stata and databases write a missing number. In a text column they are text."""
    return f"regexp_full_match(lower(trim({text})), '|na|#?n/a|nan|null|\\.[a-z_]?')"


def _present(name: str) -> str:
    return f"case when not {is_missing_mark(quote(name))} then trim({quote(name)}) end"


def _type_of(value: str, exact_decimals: bool) -> str:
    """An aggregate that names the narrowest type that holds every value."""

    def every(condition: str) -> str:
        return f"bool_and(coalesce({condition}, false)) filter (where {value} is not null)"

    def fits(pattern: str, sql_type: str) -> str:
        castable = f"try_cast({value} as {sql_type}) is not null"
        return every(f"regexp_full_match({value}, '{pattern}') and {castable}")

    places = f"length(split_part({value}, '.', 2))"
    fixed_places = f"""
        when min({places}) = max({places}) and min({places}) between 2 and 6
            and max(length({value})) <= 18 and {fits(_NUMBER, "double")}
            and {every(f"{value} not ilike '%e%'")}
            then 'DECIMAL(18,' || min({places}) || ')'"""
    return f"""case
        when count({value}) = 0 then null
        when {fits(_INTEGER, "bigint")} then 'BIGINT'
        when {every(f"regexp_full_match({value}, '{_INTEGER}')")} then 'VARCHAR'
        {fixed_places if exact_decimals else ""}
        when {fits(_NUMBER, "double")} then 'DOUBLE'
        when {every(f"lower({value}) in ('true', 'false')")} then 'BOOLEAN'
        when {fits(_DATE, "date")} then 'DATE'
        when {fits(_TIMESTAMP, "timestamp")} then 'TIMESTAMP'
        else 'VARCHAR' end"""


def _read_header(path: Path, delimiter: str) -> list[str]:
    if len(delimiter) != 1:
        raise DuckdeckError(f"{path}: the delimiter must be one character, not '{delimiter}'.")
    try:
        opened = gzip.open if path.suffix.lower() == ".gz" else open
        with opened(path, "rt", encoding="utf-8-sig", newline="") as file:
            names = [name.strip() for name in next(csv.reader(file, delimiter=delimiter), [])]
    except UnicodeDecodeError:
        raise DuckdeckError(f"{path} is not UTF-8 text. Save it as CSV UTF-8.") from None
    except (OSError, EOFError, csv.Error) as error:
        raise DuckdeckError(f"Cannot read {path}: {error}") from None
    if any("\0" in name for name in names):
        raise DuckdeckError(f"{path} is not UTF-8 text. Save it as CSV UTF-8.")
    if not any(names):
        raise DuckdeckError(f"{path}: the first line is empty. It must name the columns.")
    if len(names) == 1 and (other := next((d for d in ";\t|" if d in names[0]), None)):
        raise DuckdeckError(
            f"{path}: the columns are separated by {other!r}, not {delimiter!r}. "
            "Save it with commas between columns and a point for decimals."
        )
    seen: set[str] = set()
    for position, name in enumerate(names, start=1):
        if not name or name.lower() in seen:
            fault = f"repeats the name '{name}'" if name else "has no name"
            raise DuckdeckError(f"{path}: column {position} {fault}. Mend the first line.")
        seen.add(name.lower())
    return names


@dataclass(frozen=True)
class CsvFile:
    # read_csv's arguments, but for the columns.
    arguments: str
    columns: list[Column]
    # The columns that come from the folders' names, as in year=2023/.
    partitions: tuple[str, ...] = ()

    @property
    def text_reader(self) -> str:
        names = [column.name for column in self.columns if column.name not in self.partitions]
        as_text = ", ".join(f"{literal(name)}: 'VARCHAR'" for name in names)
        return f"read_csv({self.arguments}, auto_detect = false, columns = {{{as_text}}})"

    @property
    def select(self) -> str:
        return self._select(self.text_reader, lambda column: _present(column.name))

    @property
    def lasting_select(self) -> str:
        """For a view, which may outlive this version of the file: by name, and never rounding."""

        def checked(column: Column) -> str:
            value = _present(column.name)
            if not column.is_integer():
                return value
            fault = literal(f"'{column.name}' no longer holds whole numbers. Build again.")
            is_whole = f"regexp_full_match({value}, '{_INTEGER}')"
            return f"case when not {is_whole} then error({fault}) else {value} end"

        return self._select(
            f"read_csv({self.arguments}, all_varchar = true, skip = 0, comment = '')", checked
        )

    def _select(self, reader: str, text_of: Callable[[Column], str]) -> str:
        values = ",\n    ".join(
            column.quoted
            if column.is_string()
            else f"cast({text_of(column)} as {column.dtype}) as {column.quoted}"
            for column in self.columns
        )
        return f"select\n    {values}\nfrom {reader}"


def read_csv(
    database: Database,
    path: Path,
    *more_paths: Path,
    delimiter: str | None = None,
    column_types: Mapping[str, str] | None = None,
    exact_decimals: bool = False,
    with_partitions: bool = False,
) -> CsvFile:
    """With `exact_decimals`, a column with a fixed number of places is money: a DECIMAL."""
    delimiter = delimiter or ("\t" if path.name.lower().endswith((".tsv", ".tsv.gz")) else ",")
    names = _read_header(path, delimiter)
    for other in more_paths:
        if _read_header(other, delimiter) != names:
            raise DuckdeckError(f"{other} and {path} must have the same first line.")
    files = ", ".join(file_literal(each) for each in (path, *more_paths))
    keys = [part.partition("=")[0] for part in path.parts[:-1] if with_partitions and "=" in part]
    partitions = tuple(key for key in keys if key.lower() not in map(str.lower, names))
    arguments = (
        f"[{files}], header = true, delim = {literal(delimiter)}, quote = '\"', escape = '\"', "
        f"hive_partitioning = {'true, hive_types_autocast = false' if partitions else 'false'}"
    )
    names = [*names, *partitions]
    reader = CsvFile(arguments, [Column(name, "VARCHAR") for name in names], partitions).text_reader
    values = ", ".join(f"{_present(name)} as value_{n}" for n, name in enumerate(names))
    types = ", ".join(
        # A column of nothing but marks may be a code such as NA; an empty one is a number.
        f"coalesce({_type_of(f'value_{n}', exact_decimals)}, "
        f"case when count(text_{n}) = 0 then 'DOUBLE' else 'VARCHAR' end)"
        for n in range(len(names))
    )
    texts = ", ".join(f"{quote(name)} as text_{n}" for n, name in enumerate(names))
    try:
        found = database.query(f"select {types} from (select {values}, {texts} from {reader})")
    except SqlError as error:
        cause = str(error).split("\nPossible")[0].split("\n\n  file =")[0].strip()
        raise DuckdeckError(
            f"Cannot read {path}. It must be UTF-8, with the header on the first line and "
            f"{len(names) - len(partitions)} values on every line.\n{cause}"
        ) from None
    columns = {
        name.lower(): Column(name, dtype)
        for name, dtype in zip(names, found.values[0], strict=True)
    }
    for name, declared in (column_types or {}).items():
        if (column := columns.get(str(name).lower())) is None:
            raise DuckdeckError(
                f"column_types names '{name}', which is not in {path}.{did_you_mean(name, names)}"
            )
        columns[column.name.lower()] = _declared(database, reader, column.name, str(declared))
    return CsvFile(arguments, list(columns.values()), partitions)


def _declared(database: Database, reader: str, name: str, declared: str) -> Column:
    """The column with its declared type, if that holds every value unrounded."""
    try:
        column = Column(name, str(database.session.sqltype(declared)))
    except Exception:
        raise DuckdeckError(
            f"column_types gives '{name}' the unknown type '{declared}'. "
            "Use a DuckDB type, such as varchar, bigint or decimal(18, 2)."
        ) from None
    if column.is_string():
        return column
    converted = f"try_cast(text as {column.dtype})"
    is_lost = f"{converted} is null"
    if column.is_integer() or column.is_numeric():
        is_lost += (
            f" or try_cast({converted} as decimal(38, 12)) != try_cast(text as decimal(38, 12))"
        )
    count, example = database.query(
        f"select count(*), min(text) from (select {_present(name)} as text from {reader}) "
        f"where text is not null and ({is_lost})"
    ).values[0]
    if count:
        raise DuckdeckError(
            f"{count:,} value(s) of '{name}', such as '{example}', do not fit {column.dtype}. "
            "Mend them, or change the type in column_types."
        )
    return column

"""Brings text files and sheets into DuckDB with every value still text."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from urllib.parse import unquote

from pyengine._engines.database import Database
from pyengine._engines.names import literal, quote
from pyengine._errors import DuckdeckError, SqlError
from pyengine._files.delimited import TextFile, open_text
from pyengine._files.formats import file_literal, format_of
from pyengine._files.layout import HEAD_ROWS, Header, Row, body, filled, find_header, refuse_footer
from pyengine._files.options import ReadOptions
from pyengine._files.spellings import trimmed
from pyengine._files.workbooks import Sheet

_CELLS_A_BATCH = 1_000_000


@dataclass(frozen=True)
class Cells:
    # SQL to stand after `from`. It gives the rows in the file's order, with their values trimmed.
    rows: str
    names: list[str]
    delimiter: str
    files: int


@dataclass(frozen=True)
class _Part:
    file: TextFile | Sheet
    header: Header
    rows: Iterator[Row]
    # The values that come from the folders' names, as in year=2023/.
    partitions: dict[str, str]


def read_cells(
    database: Database,
    paths: Sequence[Path],
    options: ReadOptions,
    warnings: list[str],
    table: str,
    with_partitions: bool,
) -> Cells:
    """Files that DuckDB cannot read where they lie are copied into the temporary `table`."""
    parts = [_open(path, options, warnings, with_partitions) for path in paths]
    first = parts[0]
    names = [*first.header.named, *first.partitions]
    for part in parts:
        theirs = [*part.header.named, *part.partitions]
        if [name.lower() for name in theirs] != [name.lower() for name in names]:
            raise DuckdeckError(
                f"{part.file.path} and {first.file.path} must have the same columns, in one order."
            )
        if part.file.delimiter != first.file.delimiter:
            raise DuckdeckError(
                f"{part.file.path} and {first.file.path} differ in their delimiter."
            )
    if in_place := _in_place(database, parts, options):
        return in_place
    columns = ", ".join(f"{quote(name)} varchar" for name in names)
    database.execute(f"create or replace temp table {table} ({columns})")
    for part in parts:
        rows = body(part.file.path, part.rows, part.header, options)
        _insert(database, table, rows, len(names), part.partitions.values())
    return Cells(_trimmed(table, names), names, first.file.delimiter, len(parts))


def _open(path: Path, options: ReadOptions, warnings: list[str], with_partitions: bool) -> _Part:
    file = (Sheet if format_of(path) == "workbook" else open_text)(path, options, warnings)
    rows = file.rows()
    wanted = HEAD_ROWS + (options.header_row or 0)
    head = list(islice((row for row in rows if filled(row[1])), wanted))
    header = find_header(path, head, options, warnings)
    folders = [part.partition("=") for part in path.parts[:-1] if with_partitions and "=" in part]
    taken = [name.lower() for name in header.names]
    partitions = {key: unquote(value) for key, _, value in folders if key.lower() not in taken}
    if isinstance(file, TextFile):
        # Thousands of files cannot all stay open.
        return _Part(file, header, file.rows(), partitions)
    return _Part(file, header, chain(head, rows), partitions)


def _in_place(database: Database, parts: list[_Part], options: ReadOptions) -> Cells | None:
    first = parts[0]
    if options.footer_rows or not all(
        part.file.suits_duckdb and part.header.line == 1 and all(part.header.names)
        for part in parts
    ):
        return None
    names = first.header.names
    hive = "true, hive_types_autocast = false" if first.partitions else "false"
    as_text = ", ".join(f"{literal(name)}: 'VARCHAR'" for name in names)

    def rows_of(some: list[_Part]) -> str:
        return (
            f"read_csv([{', '.join(file_literal(part.file.path) for part in some)}], "
            f"header = true, delim = {literal(first.file.delimiter)}, quote = '\"', escape = '\"', "
            f"hive_partitioning = {hive}, auto_detect = false, columns = {{{as_text}}})"
        )

    values = ", ".join(map(quote, names))
    # After spaces DuckDB does not see an opening quote, so it stays in the value.
    is_odd = f"regexp_full_match(concat({values}), '\\s*') or contains(concat({values}), '  \"')"
    for part in parts:
        rows = rows_of([part])
        try:
            count, odd_rows = database.query(
                f"select count(*), count(*) filter (where {is_odd}) from {rows}"
            ).values[0]
            last = database.query(f"select {values} from {rows} offset {max(count - 1, 0)}").values
        except SqlError:
            # The slower reader mends what can be mended, and names the line of what cannot.
            return None
        if odd_rows:
            return None
        refuse_footer(part.file.path, list(chain(*last)), options)
    names = [*names, *first.partitions]
    return Cells(_trimmed(rows_of(parts), names), names, first.file.delimiter, len(parts))


def _trimmed(rows: str, names: list[str]) -> str:
    values = ", ".join(f"{trimmed(quote(name))} as {quote(name)}" for name in names)
    return f"(select {values} from {rows})"


def _insert(
    database: Database, table: str, rows: Iterator[list[str]], width: int, constants: Iterable[str]
) -> None:
    import pandas as pd

    more = "".join(
        f", nullif({literal(value)}, '__HIVE_DEFAULT_PARTITION__')" for value in constants
    )
    while batch := list(islice(rows, _CELLS_A_BATCH // width)):
        with database.registered(pd.DataFrame(batch, dtype=object).add_prefix("c")) as select:
            database.execute(f"insert into {table} select *{more} from ({select})")

"""`duckdeck impute`: runs the hot_deck macro on one file."""

from argparse import Namespace
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyengine import _console as console
from pyengine._cli.filled_file import write_filled
from pyengine._engines.database import Database
from pyengine._engines.names import Column, Relation, quote
from pyengine._errors import DuckdeckError, SqlError, without_excerpt
from pyengine._files import formats
from pyengine._files.options import ReadOptions, read_options
from pyengine._files.reader import read_file, require_declared_columns
from pyengine._files.table import Field, FileTable
from pyengine._files.workbook_writer import require_room
from pyengine._interrupts import begin_publishing
from pyengine._runner.build import results
from pyengine._runner.build.drafts import finish, scratch_folder
from pyengine._runner.compile.notices import describe_notice
from pyengine._runner.one_table import DONORS, INPUT, audit_columns, run_hot_deck

_MACRO_ARGUMENTS = (
    *("id", "impute", "scale_by", "prefix", "recipients", "donors", "cells", "collapse"),
    *("min_donors", "method", "match_on", "match_weights", "weight", "max_uses", "seed"),
    "keep_observed",
)
_FLAGS = {
    "`recipients`": "--recipients",
    "keep_observed=true": "--keep-observed",
    "keep_observed=false": "--no-keep-observed",
}
_WRITTEN = (*formats.COPY_ENDINGS, ".xlsx")


def impute(options: Namespace) -> int:
    source, output = Path(options.file), Path(options.output)
    donors = Path(options.donor_relation) if options.donor_relation else None
    _check_paths([path for path in (source, donors) if path], output)
    reading = read_options(vars(options), as_flags=True)
    reading = replace(reading, id=options.id, imputed=tuple(options.impute))
    arguments = _macro_arguments(options)

    # Beside the output, so that the finished file can be renamed into place.
    with (
        scratch_folder(output) as scratch,
        closing(Database(settings={"temp_directory": Path(scratch, "spill")})) as database,
    ):
        # Filled amounts get the file's own decimals, unless they come from another file.
        file = _load(database, source, INPUT, reading, options, exact_decimals=donors is None)
        require_declared_columns(reading, file, source)
        if formats.format_of(output) == "workbook":
            require_room(database.count(INPUT), len(file.own_fields) + 2)
        if donors:
            _load(database, donors, DONORS, reading, options, exact_decimals=False)
            _widen_for_donors(database, options.impute)
            arguments["donor_relation"] = DONORS
        draft = Path(scratch, output.name)
        try:
            with console.progress_bar(source.name, database.percent_done):
                notices = run_hot_deck(database, arguments)
                write_filled(database, file, draft, reading)
        except SqlError as error:
            console.complain("Error: " + without_excerpt(results.cause(error)))
            return 1
        except DuckdeckError as error:
            is_of_type = any(words in str(error) for words in ("Cast it", "one type"))
            mend = " --column-types sets a type, as in zip=text or income=bigint."
            raise DuckdeckError(f"{error}{mend if is_of_type else ''}") from None
        finish(draft, output)
        begin_publishing()
        draft.replace(output)
        status = quote(audit_columns(database)[1])
        counts = dict(database.query(f"select {status}, count(*) from filled group by 1").values)
    for notice in notices:
        console.warn(_in_flags(describe_notice(notice)))
    tally = ", ".join(
        f"{counts.get(word, 0):,} {word}" for word in ("observed", "imputed", "no_donor")
    )
    console.say(f"Wrote {output}: {tally}.")
    return 0


def _in_flags(message: str) -> str:
    for argument, flag in _FLAGS.items():
        message = message.replace(argument, flag)
    return message


def _check_paths(inputs: list[Path], output: Path) -> None:
    if formats.ending_of(output) not in _WRITTEN:
        raise DuckdeckError(f"{output}: the name must end in one of {', '.join(_WRITTEN)}.")
    if formats.format_of(output) == "workbook":
        formats.library("xlsxwriter", output)
    for path in inputs:
        if not path.is_file():
            raise DuckdeckError(f"There is no file {path}.")
        if output.exists() and output.samefile(path):
            raise DuckdeckError(f"--output would overwrite the input, {path}. Name another file.")
    if output.is_dir():
        raise DuckdeckError(f"--output must name a file, and {output} is a folder.")
    if not output.parent.is_dir():
        raise DuckdeckError(f"There is no folder {output.parent} to write in. Make it first.")


def _macro_arguments(options: Namespace) -> dict[str, Any]:
    given = {name: getattr(options, name) for name in _MACRO_ARGUMENTS}
    for name in ("recipients", "donors"):
        if given[name] is not None:
            _require_one_expression(name, given[name])
    return {name: value for name, value in given.items() if value is not None}


def _require_one_expression(name: str, sql: str) -> None:
    import sqlglot

    try:
        statements = sqlglot.parse(sql, read="duckdb")
    except sqlglot.errors.SqlglotError:
        statements = []
    if len(statements) != 1:
        raise DuckdeckError(f"--{name} must be one SQL condition, such as 'taxes = 0', not: {sql}")


def _load(
    database: Database,
    path: Path,
    table: Relation,
    reading: ReadOptions,
    options: Namespace,
    exact_decimals: bool,
) -> FileTable:
    file = read_file(database, [path], reading, f"_cells_of_{table.name}", exact_decimals)
    file = replace(file, fields=[_as_id(field, options.id) for field in file.fields])
    for message in file.notes:
        console.say(f"{path}: {message}")
    for message in file.warnings:
        console.warn(f"{path}: {message}")
    _judge_doubts(file, path, options)
    _refuse_merged_codes(database, file, path, reading, _cell_columns(options))
    try:
        database.execute(f"create table {table} as {file.select}")
    except SqlError as error:
        raise DuckdeckError(
            f"Cannot read {path}: {without_excerpt(results.cause(error))}"
        ) from None
    return file


def _as_id(field: Field, id: str) -> Field:
    """The id 1.10 is not the number 1.1."""
    column = field.column
    is_fraction = field.spelling and (column.is_float() or column.is_numeric())
    if not is_fraction or column.name.lower() != id.lower():
        return field
    return replace(field, column=Column(column.name, "VARCHAR"))


def _cell_columns(options: Namespace) -> list[str]:
    return [
        name.lower() for level in [options.cells, *(options.collapse or [])] for name in level or []
    ]


def _judge_doubts(file: FileTable, path: Path, options: Namespace) -> None:
    """One stray value makes an amount text, which would be missorted, or handed on as a value."""
    measured = [*(options.match_on or []), *options.impute, options.scale_by, options.weight]
    measured = [name.lower() for name in measured if name]
    conditions = f"{options.recipients} {options.donors}".lower()
    for doubt in file.doubts:
        name = doubt.column.lower()
        if doubt.is_misread and name in measured:
            raise DuckdeckError(f"{path}: {doubt.message}")
        if name in (options.id.lower(), *measured, *_cell_columns(options)) or name in conditions:
            console.warn(f"{path}: {doubt.message}")


def _refuse_merged_codes(
    database: Database, file: FileTable, path: Path, reading: ReadOptions, cells: list[str]
) -> None:
    for field in file.fields:
        name = field.column.name
        is_declared = name.lower() in map(str.lower, reading.column_types)
        if (
            is_declared
            or name.lower() not in cells
            or not (field.spelling and field.column.is_float())
        ):
            continue
        for one, other in database.query(
            f"select min(code), max(code) from (select {field.value} as code from {file.rows}) "
            "group by cast(code as double) having min(code) != max(code) order by 1 limit 1"
        ).values:
            raise DuckdeckError(
                f"{path}: '{name}' has both {one} and {other}. If they are two codes, set "
                f"{reading.as_text(name)}; if they are one number, say {name}=double."
            )


def _widen_for_donors(database: Database, names: list[str]) -> None:
    """A column with no values, or only whole ones, takes its type from the donors."""
    ours, theirs = (
        {column.name.lower(): column for column in database.columns(f"from {table}")}
        for table in (INPUT, DONORS)
    )
    for name in ours.keys() & theirs.keys() & set(map(str.lower, names)):
        column = ours[name].quoted
        if not database.value(f"select count({column}) from {INPUT}"):
            database.execute(
                f"alter table {INPUT} alter {column} type {theirs[name].dtype} using null"
            )
        elif (
            ours[name].is_integer()
            and theirs[name].is_float()
            and not database.count(f"{INPUT} where abs({column}) > {2**53}")
        ):
            database.execute(f"alter table {INPUT} alter {column} type double")

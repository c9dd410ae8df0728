"""`duckdeck impute`: runs the hot_deck macro on one file."""

import tempfile
from argparse import Namespace
from contextlib import closing
from pathlib import Path
from typing import Any

from pyengine._engines.csv_file import MISSING_MARKS, CsvFile, file_literal, read_csv
from pyengine._engines.database import Database
from pyengine._engines.names import Relation, enclosed, literal, quote
from pyengine._errors import DuckdeckError, SqlError
from pyengine._runner import console, results
from pyengine._runner.compiler import compile_text

_FORMATS = {
    ".csv": "format csv, header",
    ".tsv": "format csv, header, delimiter '\t'",
    ".parquet": "format parquet",
}
_MACRO_ARGUMENTS = (
    *("id", "impute", "scale_by", "prefix", "recipients", "donors", "cells", "collapse"),
    *("min_donors", "method", "match_on", "match_weights", "weight", "max_uses", "seed"),
)
_INPUT = Relation("memory", "main", "input")
_DONORS = Relation("memory", "main", "donors")


def impute(options: Namespace) -> int:
    source, output = Path(options.file), Path(options.output)
    donors = Path(options.donor_relation) if options.donor_relation else None
    _check_paths([path for path in (source, donors) if path], output)
    given = {name: getattr(options, name) for name in _MACRO_ARGUMENTS}
    arguments = {name: value for name, value in given.items() if value is not None}
    for name in ("recipients", "donors"):
        if name in arguments:
            _require_one_expression(name, arguments[name])

    # Beside the output, so that the finished file can be renamed into place.
    with (
        tempfile.TemporaryDirectory(dir=output.parent, prefix=".duckdeck-") as scratch,
        closing(Database(settings={"temp_directory": Path(scratch, "spill")})) as database,
    ):
        text = _load(database, source, _INPUT)
        if donors:
            _load(database, donors, _DONORS)
            arguments["donor_relation"] = _DONORS
        if text:
            _check_text_columns(database, text, options)
        draft = Path(scratch, "output")
        try:
            with console.progress_bar(source.name, database.percent_done):
                notices = _run_hot_deck(database, arguments)
                is_text_output = output.suffix.lower() != ".parquet"
                rows = _output_rows(database, text if is_text_output else None, options)
                file_format = _FORMATS[output.suffix.lower()]
                database.execute(f"copy {enclosed(rows)} to {literal(draft)} ({file_format})")
        except SqlError as error:
            console.complain(
                f"Error: {results.cause(error).partition(chr(10) + 'LINE ')[0].strip()}"
            )
            return 1
        draft.replace(output)
        status = quote(f"{options.prefix or ''}imputation_status")
        counts = dict(database.query(f"select {status}, count(*) from filled group by 1").values)
    for notice in notices:
        console.warn(results.describe_notice(notice))
    tally = ", ".join(
        f"{counts.get(word, 0):,} {word}" for word in ("observed", "imputed", "no_donor")
    )
    console.say(f"Wrote {output}: {tally}.")
    return 0


def _check_paths(inputs: list[Path], output: Path) -> None:
    for path in (*inputs, output):
        if path.suffix.lower() not in _FORMATS:
            raise DuckdeckError(f"{path}: the name must end in one of {', '.join(_FORMATS)}.")
    for path in inputs:
        if not path.is_file():
            raise DuckdeckError(f"There is no file {path}.")
        if output.exists() and output.samefile(path):
            raise DuckdeckError(f"--output would overwrite the input, {path}. Name another file.")
    if not output.parent.is_dir():
        raise DuckdeckError(f"There is no folder {output.parent} to write in. Make it first.")


def _require_one_expression(name: str, sql: str) -> None:
    import sqlglot

    try:
        statements = sqlglot.parse(sql, read="duckdb")
    except sqlglot.errors.SqlglotError:
        statements = []
    if len(statements) != 1:
        raise DuckdeckError(f"--{name} must be one SQL condition, such as 'taxes = 0', not: {sql}")


def _load(database: Database, path: Path, table: Relation) -> CsvFile | None:
    text = (
        None if path.suffix.lower() == ".parquet" else read_csv(database, path, exact_decimals=True)
    )
    parquet = f"select * from read_parquet({file_literal(path)}, hive_partitioning = false)"
    try:
        database.execute(f"create table {table} as {text.select if text else parquet}")
    except SqlError as error:
        raise DuckdeckError(f"Cannot read {path}: {str(error).splitlines()[0]}") from None
    return text


def _check_text_columns(database: Database, text: CsvFile, options: Namespace) -> None:
    """One value like 1,200 makes an amount text, which would be copied and never scaled."""
    imputed = [name.lower() for name in options.impute]
    measured = [name.lower() for name in options.match_on or []] + imputed * bool(options.scale_by)
    for column in text.columns:
        if not column.is_string() or column.name.lower() not in (*imputed, *measured):
            continue
        is_mark = f"lower(trim({column.quoted})) in {MISSING_MARKS}"
        is_number = f"try_cast({column.quoted} as double) is not null"
        numbers, others, example, marks = database.query(
            f"select count(*) filter (where {is_number} and not {is_mark}), "
            f"count(*) filter (where not {is_number} and not {is_mark}), "
            f"min({column.quoted}) filter (where not {is_number} and not {is_mark}), "
            f"count(*) filter (where {is_mark}) from {_INPUT}"
        ).values[0]
        if numbers and others and column.name.lower() in measured:
            raise DuckdeckError(
                f"'{column.name}' holds {numbers:,} number(s) and {others:,} other value(s), such "
                f"as '{example}'. Write amounts as plain numbers, and leave missing ones empty."
            )
        if marks and column.name.lower() in imputed:
            console.warn(
                f"'{column.name}' is text, so its {marks:,} value(s) like NA count as observed. "
                "Leave them empty to have them filled."
            )


def _run_hot_deck(database: Database, arguments: dict[str, Any]) -> list[dict[str, Any]]:
    code = "{{ duckdeck.hot_deck(relation, **arguments) }}"
    compiled = compile_text(code, database, relation=_INPUT, arguments=arguments)
    database.execute(f"create table filled as {enclosed(compiled.sql)}")
    return results.count_notices(database, compiled.notices, "filled")


def _output_rows(database: Database, text: CsvFile | None, options: Namespace) -> str:
    """The filled rows in the file's order; with `text`, unchanged values as the file spelt them."""
    key = quote(options.id)
    database.execute(
        f"create table ordered as select filled.* from filled inner join "
        f"(select {key} as id, row_number() over () as place from {_INPUT}) as places "
        f"on places.id = filled.{key} order by places.place"
    )
    if text is None:
        return "select * from ordered"
    imputed = [name.lower() for name in options.impute]
    values = [
        f"case when ordered.{name} is not distinct from typed.{name} then original.{name} "
        f"else cast(ordered.{name} as varchar) end as {name}"
        if column.name.lower() in imputed
        else f"original.{name}"
        for column in text.columns
        for name in [column.quoted]
    ]
    audit = [quote(f"{options.prefix or ''}{name}") for name in ("donor_id", "imputation_status")]
    return (
        f"select {', '.join(values + audit)} from {text.text_reader} as original "
        f"positional join {_INPUT} as typed positional join ordered"
    )

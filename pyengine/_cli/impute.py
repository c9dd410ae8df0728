"""`duckdeck impute`: runs the hot_deck macro on one file."""

import tempfile
from argparse import Namespace
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyengine._engines.csv_doubts import find_doubts
from pyengine._engines.csv_file import CsvFile, file_literal, read_csv
from pyengine._engines.database import Database
from pyengine._engines.names import Column, Relation, enclosed, quote
from pyengine._errors import DuckdeckError, SqlError, without_excerpt
from pyengine._runner import console, results
from pyengine._runner.compiler import compile_text
from pyengine._runner.notices import count_notices, describe_notice

_FORMATS = {
    ".csv": "format csv, header",
    ".tsv": "format csv, header, delimiter '\t'",
    ".parquet": "format parquet",
}
_MACRO_ARGUMENTS = (
    *("id", "impute", "scale_by", "prefix", "recipients", "donors", "cells", "collapse"),
    *("min_donors", "method", "match_on", "match_weights", "weight", "max_uses", "seed"),
)
INPUT = Relation("memory", "main", "input")
DONORS = Relation("memory", "main", "donors")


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
        # Filled amounts get the file's own decimals, unless they come from another file.
        text = _load(database, source, INPUT, options, exact_decimals=donors is None)
        if donors:
            _load(database, donors, DONORS, options, exact_decimals=False)
            _type_empty_columns(database, options.impute)
            arguments["donor_relation"] = DONORS
        draft = Path(scratch, "output")
        try:
            with console.progress_bar(source.name, database.percent_done):
                notices = run_hot_deck(database, arguments)
                is_text_output = output.suffix.lower() != ".parquet"
                rows = _output_rows(database, text if is_text_output else None, options)
                database.export(rows, draft, _FORMATS[output.suffix.lower()])
        except SqlError as error:
            console.complain("Error: " + without_excerpt(results.cause(error)))
            return 1
        draft.replace(output)
        status = quote(f"{options.prefix or ''}imputation_status")
        counts = dict(database.query(f"select {status}, count(*) from filled group by 1").values)
    for notice in notices:
        console.warn(describe_notice(notice))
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


def _load(
    database: Database, path: Path, table: Relation, options: Namespace, exact_decimals: bool
) -> CsvFile | None:
    text = None
    select = f"select * from read_parquet({file_literal(path)}, hive_partitioning = false)"
    if path.suffix.lower() != ".parquet":
        text = read_csv(database, path, exact_decimals=exact_decimals)
        # The id 1.10 is not the number 1.1.
        columns = [
            Column(column.name, "VARCHAR")
            if column.name.lower() == options.id.lower() and not column.is_integer()
            else column
            for column in text.columns
        ]
        text = replace(text, columns=columns)
        _judge_doubts(database, text, path, options)
        select = text.select
    try:
        database.execute(f"create table {table} as {select}")
    except SqlError as error:
        raise DuckdeckError(f"Cannot read {path}: {str(error).splitlines()[0]}") from None
    return text


def _judge_doubts(database: Database, text: CsvFile, path: Path, options: Namespace) -> None:
    """One value like 1,200 makes an amount text, which would be missorted and never scaled."""
    measured = [*(options.match_on or []), *(options.impute if options.scale_by else [])]
    used = [options.id, *options.impute, *(options.cells or []), *measured]
    for doubt in find_doubts(database, text, used):
        if doubt.is_misread and doubt.column.lower() in map(str.lower, measured):
            raise DuckdeckError(f"{path}: {doubt.message}")
        console.warn(f"{path}: {doubt.message}")


def _type_empty_columns(database: Database, names: list[str]) -> None:
    """A column with no values at all takes its type from the donors."""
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


def run_hot_deck(database: Database, arguments: dict[str, Any]) -> list[dict[str, Any]]:
    """Makes the table `filled` from INPUT, and returns the notices of what it left unfilled."""
    code = "{{ duckdeck.hot_deck(relation, **arguments) }}"
    compiled = compile_text(code, database, relation=INPUT, arguments=arguments)
    database.execute(f"create table filled as {enclosed(compiled.sql)}")
    return count_notices(database, compiled.notices, compiled.sql, "filled")


def _output_rows(database: Database, text: CsvFile | None, options: Namespace) -> str:
    """The filled rows in the file's order; with `text`, unchanged values as the file spelt them."""
    key = quote(options.id)
    database.execute(
        f"create table ordered as select filled.* from filled inner join "
        f"(select {key} as id, row_number() over () as place from {INPUT}) as places "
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
        f"positional join {INPUT} as typed positional join ordered"
    )

"""Opens the right kind of job for a caller's tables, and explains its faults."""

import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from os import PathLike
from tempfile import TemporaryDirectory
from typing import Any

import duckdb

from pyengine._engines.database import Database
from pyengine._engines.engine import Engine, running_model
from pyengine._engines.names import Relation, literal
from pyengine._errors import (
    DuckdeckError,
    DuckdeckWarning,
    RecordedWarning,
    SqlError,
    warn,
    without_excerpt,
)
from pyengine._jobs.arguments import ROW_NUMBER, Arguments
from pyengine._jobs.command_files import RewrittenFile
from pyengine._jobs.files import GivenFile
from pyengine._jobs.given import CommandFile, File
from pyengine._jobs.job import Job
from pyengine._jobs.local_job import LocalJob
from pyengine._jobs.model_job import ModelJob
from pyengine._jobs.relations import DuckdbRelation
from pyengine._jobs.table import Table
from pyengine._runner.build.results import cause

_MEMORY_LIMIT = "DUCKDECK_MEMORY_LIMIT"


@contextmanager
def open_job(
    given: Mapping[str, Any], table_names: Sequence[str], numbers_rows: bool = False
) -> Iterator[Job]:
    """`table_names` says which of the arguments are tables; the result is of the first's kind.

    With `numbers_rows`, rows are numbered if the arguments have no id.
    """
    try:
        with ExitStack() as stack:
            engine = _engine_holding([given[name] for name in table_names])
            job, command = (
                (_model_job(engine, given, table_names), None)
                if engine
                else _local_job(stack, given, table_names)
            )
            if numbers_rows and job.arguments.of_rows.get("id") is None:
                job.number_rows()
            if command and command.starts_tracking:
                tracked = job.call("track_changes", relation=command.relation)
                job.arguments[command.argument] = tracked.table
            yield job
    except duckdb.Error as error:
        raise DuckdeckError(without_excerpt(error)) from None
    except DuckdeckError as error:
        message = without_excerpt(cause(error)) if isinstance(error, SqlError) else str(error)
        # A list of the caller's columns has none of ours.
        error.args = (message.replace(f", {ROW_NUMBER}", ""),)
        raise
    for notice in dict.fromkeys(job.notices):
        warn(notice)
    for notice in job.notices_on_record:
        warn(notice, RecordedWarning if running_model.get() else DuckdeckWarning)


def _engine_holding(tables: Sequence[object]) -> Engine | None:
    """The build's engine, if a Python model is running and the job is best done there."""
    engine = running_model.get()
    if engine is None or not engine.holds(tables[0]):
        return None
    # A job of its own can read every kind of table, but cannot reach the rows in Spark.
    return engine if engine.local is not engine or all(map(engine.holds, tables)) else None


def _model_job(engine: Engine, given: Mapping[str, Any], names: Sequence[str]) -> Job:
    for name in names:
        if isinstance(given[name], str | PathLike | File):
            raise DuckdeckError(f"On Spark {name} cannot be a file. Make it a seed or a source.")
    arguments = Arguments({**given, **dict.fromkeys(names)})
    return ModelJob(engine, {name: given[name] for name in names}, arguments)


def _local_job(
    stack: ExitStack, given: Mapping[str, Any], names: Sequence[str]
) -> tuple[Job, RewrittenFile | None]:
    tables = _as_tables(given, names)
    first = tables[names[0]]
    command = first if isinstance(first, RewrittenFile) else None
    arguments = Arguments({**given, **{name: table.relation for name, table in tables.items()}})
    files = [table for table in tables.values() if isinstance(table, GivenFile)]
    beside_output = command.prepare(stack, files) if command else None
    spill = beside_output or stack.enter_context(TemporaryDirectory(prefix="duckdeck-"))
    database = stack.enter_context(closing(Database(settings={"temp_directory": spill})))
    if limit := os.environ.get(_MEMORY_LIMIT):
        try:
            database.execute(f"set memory_limit = {literal(limit)}")
        except SqlError:
            raise DuckdeckError(f"{_MEMORY_LIMIT} must be a size like 4GB, not {limit}.") from None
    job = LocalJob(database, tables, arguments)
    if command:
        stack.enter_context(command.progress_bar(job.progress))
        job.shows_progress = True
    return job, command


def _as_tables(given: Mapping[str, Any], names: Sequence[str]) -> dict[str, Table]:
    spelling = "flags" if isinstance(given[names[0]], CommandFile) else "python"
    tables: dict[str, Table] = {}
    for name in names:
        relation = Relation("memory", "main", f"given_{name}" if tables else "input")
        table = File(given[name]) if isinstance(given[name], str | PathLike) else given[name]
        if isinstance(table, CommandFile):
            tables[name] = RewrittenFile(table, name, relation)
        elif isinstance(table, File):
            tables[name] = GivenFile(table, name, relation, spelling)
        else:
            tables[name] = _kind_of(table, name)(table, name, relation)
    return tables


def _kind_of(table: object, name: str) -> type[Table]:
    def is_of(library: str, *classes: str) -> bool:
        # A library that the caller has not loaded made none of their tables.
        return any(isinstance(table, getattr(sys.modules.get(library), c, ())) for c in classes)

    if isinstance(table, duckdb.DuckDBPyRelation):
        return DuckdbRelation
    if is_of("pandas", "DataFrame"):
        from pyengine._jobs.pandas_frames import PandasFrame

        return PandasFrame
    if is_of("polars", "DataFrame", "LazyFrame"):
        from pyengine._jobs.polars_frames import PolarsFrame

        return PolarsFrame
    if is_of("pyarrow", "Table"):
        from pyengine._jobs.arrow_tables import ArrowTable

        return ArrowTable
    raise DuckdeckError(
        f"{name} must be a pandas DataFrame, a polars frame, an Arrow table, a DuckDB relation "
        f"or a file's path, not {type(table).__name__}."
    )

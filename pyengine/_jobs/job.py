"""A job: tables are loaded once, macros are called on them, and a result is given back."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from os import PathLike
from tempfile import TemporaryDirectory
from types import SimpleNamespace
from typing import Any, NoReturn

import duckdb

from pyengine._engines.database import Database
from pyengine._engines.names import Relation, enclosed, quote
from pyengine._errors import DuckdeckError, SqlError, warn, without_excerpt
from pyengine._jobs.arguments import ROW_NUMBER, Arguments
from pyengine._jobs.command_files import RewrittenFile
from pyengine._jobs.files import GivenFile
from pyengine._jobs.given import CommandFile, File
from pyengine._jobs.relations import DuckdbRelation
from pyengine._jobs.table import ORDERED, PLACE, SameRows, Table, with_places
from pyengine._runner.build.results import cause
from pyengine._runner.compile.compiler import compile_text
from pyengine._runner.compile.notices import count_notices, describe_notice


@dataclass(frozen=True)
class Step:
    """What one call of a macro made."""

    table: Relation
    # Its description of what it imputed, if it did: macros/imputation/description.sql.
    imputation: Mapping[str, Any]


class Job:
    """In `arguments`, each of the caller's tables has become one of `database`."""

    def __init__(self, database: Database, tables: dict[str, Table], arguments: Arguments) -> None:
        self.database = database
        self.arguments = arguments
        self.notices: list[str] = []
        self.is_numbered = False
        self._tables = tables
        self._first = next(iter(tables.values()))
        self._donors = tables.get("donor_relation", self._first)
        self._steps = 0
        for table in tables.values():
            table.load(database, arguments)
        if isinstance(self._first, GivenFile) and self._donors is not self._first:
            self._first.widen_for(database, self._donors.relation, arguments.texts("impute"))

    def columns(self, table: Relation) -> list[str]:
        return [column.name for column in self.database.columns(f"from {table}")]

    def number_rows(self) -> None:
        """Stands in for an id: the records, and any donors, are numbered from 1 as they came."""
        for table in {self._first.relation, self._donors.relation}:
            if ROW_NUMBER in map(str.lower, self.columns(table)):
                raise DuckdeckError(f"duckdeck needs the name '{ROW_NUMBER}'. Rename that column.")
            self.database.execute(
                f"create or replace table {table} as "
                f"select *, row_number() over () as {ROW_NUMBER} from {table}"
            )
        self.is_numbered = True
        if "id" in self.arguments or self.arguments.of_rows is not self.arguments:
            self.arguments.of_rows["id"] = ROW_NUMBER

    def digest(self) -> str:
        """Tells whether the numbered tables are those of another job, row for row."""
        tables = (self._first.relation, self._donors.relation)
        return "rows " + " ".join(self.database.fingerprint(str(each))[-1] for each in tables)

    def store(self, select: str) -> Relation:
        self._steps += 1
        table = Relation("memory", "main", f"step_{self._steps}")
        self.database.execute(f"create table {table} as {enclosed(select)}")
        return table

    def call(self, macro: str, /, **arguments: Any) -> Step:
        """Runs a macro into a new table. What it left undone is told when the job ends."""
        compiled = compile_text(
            "{{ duckdeck[macro](**arguments) }}",
            self.database,
            macro=macro,
            arguments=arguments,
            exceptions=SimpleNamespace(raise_compiler_error=_refuse, warn=self.notices.append),
        )
        table = self.store(compiled.sql)
        notices = count_notices(self.database, compiled.notices, compiled.sql, table)
        self.notices += map(describe_notice, notices)
        return Step(table, (compiled.calls[-1].get("imputation") if compiled.calls else {}) or {})

    def same_rows(self, step: Step, then_by: Sequence[str] = ()) -> Any:
        """Gives back rows of the first table in its order. `then_by` orders a row's copies."""
        first, database = self._first, self.database
        keys = list(map(quote, self.arguments.id or [ROW_NUMBER]))
        copies = [f"new.{quote(name)}" for name in then_by if name in self.columns(step.table)]
        database.execute(
            f"create table {ORDERED} as "
            f"select new.*{f' exclude ({ROW_NUMBER})' if self.is_numbered else ''}, old.{PLACE} "
            f"from {step.table} as new inner join {with_places(first.relation)} as old "
            f"on {' and '.join(f'new.{key} = old.{key}' for key in keys)} "
            f"order by {', '.join([f'old.{PLACE}', *copies])}"
        )
        [counts] = database.query(f"select count(*), count(distinct {PLACE}) from {ORDERED}").values
        if counts[0] != database.count(step.table):
            raise DuckdeckError("Some rows have a null or duplicate id. Make it unique.")
        is_whole = set(counts) == {database.count(first.relation)}
        rows = SameRows(is_whole, step.imputation, self._donors, self._donor_key(step))
        if isinstance(first, RewrittenFile) and first.status:
            changes = self.call("status_table", relation=step.table, id=self.arguments["id"])
            first.draft_status(database, self._sorted(changes.table))
        return first.as_given(first.same_rows(database, rows))

    def _donor_key(self, step: Step) -> str | None:
        """An id of several columns is joined into one text, in a form that the macros own."""
        if not step.imputation.get("donor_column"):
            return None
        code = "{{ duckdeck._identified(duckdeck._read_input('job', donors), id).key }}"
        values = {"donors": self._donors.relation, "id": self.arguments.id}
        return compile_text(code, self.database, **values).sql

    def new_table(self, table: Relation) -> Any:
        """Gives back a table of another shape, sorted by its columns from the left."""
        return self._first.as_given(self._first.fetch(self.database, self._sorted(table)))

    def _sorted(self, table: Relation) -> str:
        has_number = ROW_NUMBER in self.columns(table)
        renamed = f" rename ({ROW_NUMBER} as row_number)" if has_number else ""
        return f"select *{renamed} from {table} order by all"


@contextmanager
def open_job(
    given: Mapping[str, Any], table_names: Sequence[str], numbers_rows: bool = False
) -> Iterator[Job]:
    """`table_names` says which of the arguments are tables; the result is of the first's kind.

    With `numbers_rows`, rows are numbered if the arguments have no id.
    """
    tables = _as_tables(given, table_names)
    first = tables[table_names[0]]
    command = first if isinstance(first, RewrittenFile) else None
    arguments = Arguments({**given, **{name: table.relation for name, table in tables.items()}})
    try:
        with ExitStack() as stack:
            files = [table for table in tables.values() if isinstance(table, GivenFile)]
            beside_output = command.prepare(stack, files) if command else None
            spill = beside_output or stack.enter_context(TemporaryDirectory(prefix="duckdeck-"))
            database = stack.enter_context(closing(Database(settings={"temp_directory": spill})))
            job = Job(database, tables, arguments)
            if numbers_rows and arguments.of_rows.get("id") is None:
                job.number_rows()
            if command:
                stack.enter_context(command.progress_bar(database))
                if command.starts_tracking:
                    tracked = job.call("track_changes", relation=command.relation)
                    arguments[command.argument] = tracked.table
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


def _refuse(message: object) -> NoReturn:
    raise DuckdeckError(str(message))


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

"""A job in a DuckDB of its own, on frames, files and the relations of any connection."""

from collections.abc import Sequence
from typing import Any

from pyengine._engines.database import Database
from pyengine._engines.names import Relation, enclosed
from pyengine._jobs.arguments import Arguments
from pyengine._jobs.command_files import RewrittenFile
from pyengine._jobs.files import GivenFile
from pyengine._jobs.job import Job, Step
from pyengine._jobs.table import ORDERED, PLACE, SameRows, Table
from pyengine._runner.compile.compiler import compile_text


class LocalJob(Job):
    database: Database

    def __init__(self, database: Database, tables: dict[str, Table], arguments: Arguments) -> None:
        self._first = next(iter(tables.values()))
        super().__init__(database, arguments, self._first.argument)
        self._donors = tables.get("donor_relation", self._first)
        self._steps = 0
        for table in tables.values():
            table.load(database, arguments)
        if isinstance(self._first, GivenFile) and self._donors is not self._first:
            self._first.widen_for(database, self._donors.relation, arguments.texts("impute"))

    def store(self, select: str) -> Relation:
        self._steps += 1
        table = Relation("memory", "main", f"step_{self._steps}")
        self.database.execute(f"create table {table} as {enclosed(select)}")
        return table

    def drop(self, *tables: Relation) -> None:
        for table in tables:
            self.database.execute(f"drop table {table}")

    def _replace(self, table: Relation, select: str) -> None:
        self.database.execute(f"create or replace table {table} as {select}")

    def same_rows(self, step: Step, then_by: Sequence[str] = ()) -> Any:
        first, database = self._first, self.database
        database.execute(f"create table {ORDERED} as {self._placed(step, then_by)}")
        [counts] = database.query(f"select count(*), count(distinct {PLACE}) from {ORDERED}").values
        self._require_all_placed(step, counts[0])
        is_whole = set(counts) == {database.count(first.relation)}
        rows = SameRows(is_whole, step.imputation, self._donors, self._donor_key(step), step.tally)
        if isinstance(first, RewrittenFile) and first.status:
            copies = [name for name in then_by if name in self.columns(step.table)]
            changes = self.call("status_table", relation=step.table, id=self.arguments.id + copies)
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
        return self._first.as_given(self._first.fetch(self.database, self._sorted(table)))

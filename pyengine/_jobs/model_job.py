"""A job of a Python model. It runs where the build does, under its limits, and no row leaves."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

from pyengine._engines.engine import Engine
from pyengine._engines.names import Relation, enclosed, quote
from pyengine._jobs.arguments import Arguments
from pyengine._jobs.job import Job, Step
from pyengine._jobs.table import PLACE

_numbers = count(1)


class ModelJob(Job):
    def __init__(
        self, database: Engine, tables: Mapping[str, object], arguments: Arguments
    ) -> None:
        self.database = database
        for name, table in tables.items():
            with database.registered(table) as select:
                arguments[name] = self.store(select)
        super().__init__(database, arguments, next(iter(tables)))

    def store(self, select: str) -> Relation:
        name = f"_duckdeck_step_{next(_numbers)}"
        self.database.keep_for_node(name, f"select * from {enclosed(select)}")
        return Relation("temp", "main", name, reader=quote(name))

    def drop(self, *tables: Relation) -> None:
        for table in tables:
            self.database.release(table.name)

    def _replace(self, table: Relation, select: str) -> None:
        self.database.keep(table.name, select)

    def same_rows(self, step: Step, then_by: Sequence[str] = ()) -> Any:
        if not self.database.keeps_order:
            return self.database.session.sql(f"select * from {step.table}")
        placed = self.store(self._placed(step, then_by))
        self._require_all_placed(step, self.database.count(placed))
        self.drop(step.table)
        return self.database.session.sql(f"select * exclude ({PLACE}) from {placed}")

    def new_table(self, table: Relation) -> Any:
        is_sorted = self.database.keeps_order
        return self.database.session.sql(self._sorted(table) if is_sorted else f"from {table}")

"""Runs a query's steps, and keeps the rows of those that are shared."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from typing import Any

from pyengine._engines.names import quote
from pyengine._engines.spark.session import explained
from pyengine._engines.spark.tables import SparkTables
from pyengine._engines.translator.steps import Step, statement, steps_to_keep, upstream
from pyengine._engines.translator.typed import NULL
from pyengine._errors import DuckdeckError

_MOST_ROUNDS = 1000


class Execution:
    def __init__(self, tables: SparkTables) -> None:
        self.tables = tables
        self._kept: dict[Step, Any] = {}
        self.statements: list[str] = []

    def forget(self) -> None:
        for step in self._kept:
            self.tables.spark.catalog.dropTempView(step.name)
        self._kept.clear()

    def sql(self, text: str) -> Any:
        self.statements.append(text)
        with explained(text):
            return self.tables.spark.sql(text)

    @contextmanager
    def fetched(self, select: str, limit: int | None = None) -> Iterator[str]:
        """A select for the local DuckDB, which then gives the rows as it would have itself."""
        step = self.tables.plan(select)
        frame = self.frame(step).toDF(*(f"c{n}" for n in range(len(step.columns))))
        with explained(select):
            rows = (frame if limit is None else frame.limit(limit)).toArrow()
        values = ", ".join(
            f"{'null' if type == NULL else f'cast(c{n} as {type})'} as {quote(name)}"
            for n, (name, type) in enumerate(step.columns)
        )
        with self.tables.local.registered(rows) as arrived:
            yield f"select {values} from ({arrived})"

    def frame(self, root: Step) -> Any:
        if root not in self._kept:
            for step in steps_to_keep(upstream(root, self._kept)):
                self._keep(step)
        return self._kept[root] if root in self._kept else self._unkept(root)

    def _unkept(self, step: Step) -> Any:
        return self.sql(f"-- {step.name}\n{statement(step, self._kept)}")

    def _keep(self, step: Step) -> None:
        with explained(step.sql):
            frame = self._rounds(step) if step.next_round else self._unkept(step).localCheckpoint()
            frame.createOrReplaceTempView(step.name)
        self._kept[step] = frame

    def _rounds(self, step: Step) -> Any:
        """Spark's own recursion allows no window or aggregate in a round."""
        assert step.next_round
        rounds = [self._unkept(step).localCheckpoint()]
        while not rounds[-1].isEmpty():
            if len(rounds) > _MOST_ROUNDS:
                raise DuckdeckError(
                    f"A recursion has run {_MOST_ROUNDS:,} rounds on Spark, and is stopped. "
                    "If it is that of max_uses, raise max_uses or make the cells smaller."
                )
            rows = self.tables.of_frame(rounds[-1], step.columns)
            rounds.append(self.frame(step.next_round(rows)).localCheckpoint())
        return reduce(lambda earlier, later: earlier.union(later), rounds).localCheckpoint()

"""What a Python model sees on Spark: the common part of DuckDB's relations, run lazily there."""

from typing import Any

from pyengine._engines.names import enclosed, quote
from pyengine._engines.spark.execution import Execution


class SparkRelation:
    def __init__(self, execution: Execution, select: str) -> None:
        self._execution = execution
        self._select = select
        found = execution.tables.plan(f"from {enclosed(select)}").columns
        self.columns = [name for name, _ in found]
        self.types = [type for _, type in found]

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(
            f"on Spark a relation has no '{name}'. Use session.sql(), .df() or .to_spark()."
        )

    def _then(self, outputs: str, ending: str = "") -> "SparkRelation":
        return SparkRelation(
            self._execution, f"select {outputs} from {enclosed(self._select)} {ending}"
        )

    def sql_query(self) -> str:
        return self._select

    def filter(self, condition: str) -> "SparkRelation":
        return self._then("*", f"where {condition}")

    def project(self, *expressions: str) -> "SparkRelation":
        return self._then(", ".join(expressions))

    select = project

    def order(self, keys: str) -> "SparkRelation":
        return self._then("*", f"order by {keys}")

    def limit(self, n: int, offset: int = 0) -> "SparkRelation":
        return self._then("*", f"limit {int(n)} offset {int(offset)}")

    def distinct(self) -> "SparkRelation":
        return self._then("distinct *")

    def aggregate(self, expressions: str, groups: str = "") -> "SparkRelation":
        return self._then(expressions, f"group by {groups or 'all'}")

    def query(self, name: str, sql: str) -> "SparkRelation":
        own = f"with {quote(name)} as {enclosed(self._select)}"
        return SparkRelation(self._execution, f"{own} select * from {enclosed(sql)}")

    def df(self) -> Any:
        with self._execution.fetched(self._select) as rows:
            return self._execution.tables.local.session.sql(rows).df()

    def fetchall(self) -> list[tuple[Any, ...]]:
        with self._execution.fetched(self._select) as rows:
            return self._execution.tables.local.query(rows).values

    def fetchone(self) -> tuple[Any, ...] | None:
        return next(iter(self.limit(1).fetchall()), None)

    def to_spark(self) -> Any:
        return self._execution.frame(self._execution.tables.plan(self._select))


class SparkSessionFace:
    def __init__(self, execution: Execution) -> None:
        self._execution = execution
        self.spark = execution.tables.spark

    def sql(self, select: str) -> SparkRelation:
        return SparkRelation(self._execution, select)

"""What a Python model sees on Spark: the common part of DuckDB's relations, run lazily there."""

from typing import TYPE_CHECKING, Any

from pyengine._engines.names import enclosed, quote

if TYPE_CHECKING:
    from pyengine._engines.spark.engine import SparkEngine


class SparkRelation:
    def __init__(self, engine: "SparkEngine", select: str) -> None:
        self._engine = engine
        self._select = select
        found = engine.columns(select)
        self.columns = [column.name for column in found]
        self.types = [column.dtype for column in found]

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(
            f"on Spark a relation has no '{name}'. Use session.sql(), .df() or .to_spark()."
        )

    def _then(self, outputs: str, ending: str = "") -> "SparkRelation":
        return SparkRelation(
            self._engine, f"select {outputs} from {enclosed(self._select)} {ending}"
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
        return SparkRelation(self._engine, f"{own} select * from {enclosed(sql)}")

    def df(self) -> Any:
        with self._engine.fetched(self._select) as rows:
            return self._engine.local.session.sql(rows).df()

    def fetchall(self) -> list[tuple[Any, ...]]:
        return self._engine.query(self._select).values

    def fetchone(self) -> tuple[Any, ...] | None:
        return next(iter(self.limit(1).fetchall()), None)

    def to_spark(self) -> Any:
        return self._engine.execution.frame(self._engine.plan(self._select))


class SparkSessionFace:
    def __init__(self, engine: "SparkEngine") -> None:
        self._engine = engine
        self.spark = engine.spark

    def sql(self, select: str) -> SparkRelation:
        return SparkRelation(self._engine, select)

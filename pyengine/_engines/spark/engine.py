"""The Spark engine. Only the rows of a query's result come to this machine."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from zlib import crc32

from pyengine._engines.database import Database
from pyengine._engines.engine import Engine, Fingerprint, Rows
from pyengine._engines.names import Column, Relation, enclosed
from pyengine._engines.spark.execution import Execution
from pyengine._engines.spark.python_face import SparkRelation, SparkSessionFace
from pyengine._engines.spark.session import TIME_ZONE, explained, open_session
from pyengine._engines.spark.staging import SparkStaging, full_name, parts_of
from pyengine._engines.spark.tables import SparkTables
from pyengine._engines.staging import Staging
from pyengine._errors import DuckdeckError


class SparkEngine(Engine):
    keeps_order = False

    def __init__(
        self,
        master: str | None = None,
        remote: str | None = None,
        settings: Mapping[str, Any] | None = None,
        warn: Callable[[str], None] = warnings.warn,
    ) -> None:
        super().__init__()
        self.spark, self._leave = open_session(master, remote, settings or {})
        self.tables = SparkTables(self.spark, Database(), warn)
        self.execution = Execution(self.tables)
        self.session = SparkSessionFace(self.execution)

    @property
    def local(self) -> Database:
        return self.tables.local

    def staging(self, project_name: str) -> Staging:
        return SparkStaging(self.execution, project_name)

    def close(self) -> None:
        self.local.close()
        self._leave()

    def begin_node(self) -> list[str]:
        with explained(""):
            super().begin_node()
            self.execution.forget()
            self.spark.conf.set(TIME_ZONE, "UTC")
        self.tables.forget()
        self.execution.statements = []
        return self.execution.statements

    def query(self, sql: str) -> Rows:
        with self.execution.fetched(sql) as rows:
            return self.local.query(rows)

    def as_text(self, select: str, limit: int | None = None) -> Rows:
        with self.execution.fetched(select, limit) as rows:
            return self.local.as_text(rows)

    def from_local(self, select: str) -> str:
        return f"select * from {self.tables.upload(select).name}"

    def export(self, select: str, file: object, options: str) -> None:
        with self.execution.fetched(select) as rows:
            self.local.export(rows, file, options)

    def columns(self, select: str) -> list[Column]:
        return [Column(*column) for column in self.tables.plan(f"from {enclosed(select)}").columns]

    def exists(self, relation: Relation) -> bool:
        name = full_name(relation)
        with explained(name):
            return parts_of(relation) in self.tables.aliases or self.spark.catalog.tableExists(name)

    def fingerprint(self, relation: str) -> Fingerprint:
        with explained(relation):
            frame = self.session.sql(f"select * from {relation}").to_spark()
            names = [f"c{n}" for n in range(len(frame.columns))]
            # Spark's hash passes over a null, so it would not see a value move to the next column.
            # It takes no map, either.
            values = ", ".join(
                f"{f'string({name})' if 'map<' in type else name}, isnull({name})"
                for name, (_, type) in zip(names, frame.dtypes, strict=True)
            )
            total = f"sum(cast(xxhash64({values}) as decimal(38, 0)))"
            [(rows, digest)] = frame.toDF(*names).selectExpr("count(*)", total).collect()
        heading = crc32(",".join(frame.columns).encode())
        return Fingerprint("spark xxhash64", rows, f"{digest} {heading}")

    def keep(self, name: str, select: str) -> None:
        step = self.tables.plan(select)
        with explained(select):
            rows = self.execution.frame(step).localCheckpoint()
        self.tables.aliases[(name.lower(),)] = self.tables.of_frame(rows, step.columns)

    def release(self, name: str) -> None:
        # Spark frees a checkpoint once nothing names it.
        if step := self.tables.aliases.pop((name.lower(),), None):
            self.spark.catalog.dropTempView(step.sql.removeprefix("select * from "))

    def holds(self, table: object) -> bool:
        return isinstance(table, SparkRelation) or hasattr(type(table), "sparkSession")

    @contextmanager
    def registered(self, data: object) -> Iterator[str]:
        with explained(""):
            if self.spark.conf.get(TIME_ZONE) != "UTC":
                self.spark.conf.set(TIME_ZONE, "UTC")
                raise DuckdeckError(
                    f"The model changed {TIME_ZONE}, which duckdeck needs to be UTC. "
                    "Name the zone in Spark's convert_timezone instead."
                )
        if isinstance(data, SparkRelation):
            yield data.sql_query()
        elif hasattr(data, "sparkSession"):
            with explained(""):
                step = self.tables.of_frame(data)
            yield f"select * from {step.name}"
        else:
            with self.local.registered(data) as select:
                uploaded = self.from_local(select)
            yield uploaded

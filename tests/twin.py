"""A DuckDB that puts each select to Spark as well, and requires the same answer."""

import atexit
import math
import re
import shutil
from contextlib import suppress
from decimal import Decimal
from functools import cache
from tempfile import mkdtemp
from typing import ClassVar

import pytest

from pyengine._engines.database import Database
from pyengine._engines.names import quote
from pyengine._errors import SqlError

SMALL_DATA = {
    "spark.sql.catalogImplementation": "in-memory",
    "spark.driver.memory": "4g",
    "spark.sql.shuffle.partitions": 2,
    # These change no plan and no generated code. They spare a class loader for each session, the
    # compiling of the same code again, and the text of plans that nobody reads.
    "spark.sql.artifact.isolation.enabled": "false",
    "spark.sql.codegen.cache.maxEntries": 5000,
    "spark.sql.ui.explainMode": "simple",
    "spark.sql.maxPlanStringLength": 1000,
}


@cache
def shared_spark():
    from pyengine._engines.spark.engine import SparkEngine

    warehouse = mkdtemp()
    atexit.register(shutil.rmtree, warehouse)
    return SparkEngine("local[2]", settings=SMALL_DATA | {"spark.sql.warehouse.dir": warehouse})


def is_alike(ours, theirs):
    if isinstance(ours, float) and isinstance(theirs, float):
        return math.isclose(ours, theirs, rel_tol=1e-9, abs_tol=1e-9) or str(ours) == str(theirs)
    if isinstance(ours, Decimal) and isinstance(theirs, Decimal):
        # A double with more than 17 digits gets other noise after them.
        return math.isclose(ours, theirs, rel_tol=1e-15)
    return ours == theirs and type(ours) is type(theirs)


def assert_same_rows(ours, theirs, label=""):
    """Rows are paired by their exact columns, and then by their floats."""

    def key(row):
        floats = [f"{round(v, 7) + 0.0:.6g}" for v in row if isinstance(v, float)]
        return [str(v) for v in row if not isinstance(v, float)], floats

    assert len(ours) == len(theirs), label
    for first, second in zip(sorted(ours, key=key), sorted(theirs, key=key), strict=True):
        assert all(map(is_alike, first, second)), f"{label}\n{first}\n{second}"


class Twin(Database):
    """Without `repeats`, it skips a query that differs from an earlier one only in numbers."""

    seen: ClassVar[set] = set()

    def __init__(self, most_rows=math.inf, repeats=True):
        self._most_rows, self._repeats = most_rows, repeats
        super().__init__()

    def on_spark(self, sql):
        spark = shared_spark()
        spark.begin_node()
        spark.tables.aliases.clear()
        for (name,) in self.session.execute(
            "select table_name from information_schema.tables"
        ).fetchall():
            if name.lower() in sql.lower():
                rows = self.session.sql(f"from {quote(name)}")
                types = [(n, str(t)) for n, t in zip(rows.columns, rows.types, strict=True)]
                with spark.local.registered(rows.to_arrow_table()) as arrived:
                    values = ", ".join(f"cast({quote(n)} as {t}) as {quote(n)}" for n, t in types)
                    step = spark.tables.upload(f"select {values} from ({arrived})")
                spark.tables.aliases |= {(name.lower(),): step, ("main", name.lower()): step}
        return spark.query(sql), spark.columns(sql)

    def _is_worth_comparing(self, sql):
        [(rows,)] = self.session.execute(
            "select max(estimated_size) from duckdb_tables()"
        ).fetchall()
        shape = re.sub(r"\d+", "0", sql)
        is_new = self._repeats or shape not in self.seen
        self.seen.add(shape)
        return is_new and (rows or 0) <= self._most_rows

    def query(self, sql):
        is_select = re.match(r"\s*(--|select|with|from)", sql) and "information_schema" not in sql
        if not is_select or not self._is_worth_comparing(sql):
            return super().query(sql)
        try:
            ours = super().query(sql)
        except SqlError as error:
            with suppress(SqlError):
                pytest.fail(f"Only DuckDB refuses, with {error}. Spark: {self.on_spark(sql)}")
            raise
        theirs, columns = self.on_spark(sql)
        assert_same_rows(ours.values, theirs.values, sql[:300])
        types = [
            [c.dtype.replace('"NULL"', "INTEGER") for c in side]
            for side in (columns, self.columns(sql))
        ]
        assert types[0] == types[1]
        return ours

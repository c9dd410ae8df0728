"""The first steps of a query: Spark's tables, Parquet files, and rows sent from this machine."""

import glob
from collections.abc import Callable
from datetime import date
from itertools import count, takewhile
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

from pyengine._engines.database import Database
from pyengine._engines.names import enclosed, literal, quote
from pyengine._engines.spark.session import explained
from pyengine._engines.translator.planner import Planner
from pyengine._engines.translator.steps import Columns, Step
from pyengine._engines.translator.typed import (
    NULL,
    TYPE_NOTE,
    WIDENED,
    ZONED,
    Binder,
    from_spark,
    name_on_spark,
    on_spark,
    refuse,
)

_views = count()
# In a plan, the readers that take a stored clock time to be in Java's own zone.
_SCANS_IN_JAVAS_ZONE = ("FileScan orc", "Scan hive", "JDBC")


def new_view(frame: Any) -> str:
    name = f"_duckdeck_view_{next(_views)}"
    frame.createOrReplaceTempView(name)
    return name


def columns_of(frame: Any) -> Columns:
    found = []
    for field in frame.schema:
        type, noted = from_spark(field.dataType), field.metadata.get(TYPE_NOTE)
        is_noted = noted in WIDENED and WIDENED[noted] == field.dataType.simpleString()
        found.append((field.name, noted if is_noted else type))
    return found


class SparkTables:
    def __init__(self, spark: Any, local: Database, warn: Callable[[str], None]) -> None:
        self.spark = spark
        self.local = local
        self._binder = Binder(local.session, warn)
        self.planner = Planner(self._binder, self)
        self.plan = self.planner.plan
        # Names that stand for something else: kept rows, and a build's unpublished tables.
        self.aliases: dict[tuple[str, ...], Step] = {}
        self._known: dict[object, Step] = {}
        # The steps that name tables of Spark's catalog.
        self.catalog_readers: set[Step] = set()

    def forget(self) -> None:
        self._known.clear()

    def _remembered(self, key: object, make: Callable[[], Step]) -> Step:
        if key not in self._known:
            with explained(str(key)):
                self._known[key] = make()
        return self._known[key]

    def of_frame(self, frame: Any, columns: Columns | None = None) -> Step:
        return self.planner.step(f"select * from {new_view(frame)}", columns or columns_of(frame))

    def named(self, parts: tuple[str, ...]) -> Step:
        key = tuple(part.lower() for part in parts)
        name = ".".join(map(name_on_spark, parts))

        def look_up() -> Step:
            step = self.planner.step(f"select * from {name}", columns_of(self.spark.table(name)))
            self.catalog_readers.add(step)
            if any(ZONED in type for _, type in step.columns):
                self._check_java_zone(name)
            return step

        return self.aliases.get(key) or self._remembered(key, look_up)

    def _check_java_zone(self, table: str) -> None:
        [(plan,)] = self.spark.sql(f"explain select * from {table}").collect()
        if any(scan in plan for scan in _SCANS_IN_JAVAS_ZONE):
            ask = "select java_method('java.time.ZoneId', 'systemDefault') from range(1)"
            [(zone,)] = self.spark.sql(ask).collect()
            if zone.removeprefix("Etc/") not in ("UTC", "GMT"):
                self._binder.warn(
                    f"The times of {table} move with Java's time zone, here {zone}. Store the "
                    "table as Parquet, or run Spark's Java with -Duser.timezone=UTC."
                )

    def uploaded(self, select: str) -> Step:
        return self._remembered(select, lambda: self.upload(select))

    def upload(self, select: str) -> Step:
        columns = [(name, _sendable(type)) for name, type in self._binder.columns(select)]
        values = ", ".join(
            f"cast({quote(name)} as {WIDENED.get(type, type)}) as {quote(name)}"
            for name, type in columns
        )
        rows = self.local.arrow(f"select {values} from {enclosed(select)}")
        schema = ", ".join(f"{name_on_spark(name)} {on_spark(type)}" for name, type in columns)
        with explained(select):
            return self.of_frame(self.spark.createDataFrame(rows, schema), columns)

    def parquet(self, location: str) -> Step:
        return self._remembered(location, lambda: self._read_parquet(location))

    def _read_parquet(self, location: str) -> Step:
        path = location if "://" in location else Path(location).absolute().as_posix()
        path, _, names = path.partition("/**/")
        if "/" in names:
            refuse(f"the pattern {location}")
        options = {"mergeSchema": "true", "pathGlobFilter": names or "*"}
        top = "/".join(takewhile(lambda part: not set(part) & set("*?[="), path.split("/")))
        files = self.spark.read.options(recursiveFileLookup="true", **options).parquet(path)
        addresses = files.inputFiles()
        folders = {part for file in addresses for part in file.split("/")[:-1]}
        partitions: dict[str, set[str]] = {}
        for key, equals, value in (unquote(unquote(part)).partition("=") for part in folders):
            if equals:
                partitions.setdefault(key, set()).add(value)
        inside = dict(columns_of(files))
        if partitions:
            files = self.spark.read.options(basePath=top, **options).parquet(path)
        if ZONED in inside.values():
            for name in self._unzoned_columns(min(addresses)):
                if inside.get(name) == ZONED:
                    inside[name] = "TIMESTAMP"
                    files = files.withColumn(name, files[name_on_spark(name)].cast("timestamp_ntz"))
        step = self.of_frame(files)
        columns = [
            (name, inside.get(name) or _partition_type(partitions[name]))
            for name, _ in step.columns
        ]
        return self.planner.converted(step, columns)

    def _unzoned_columns(self, address: str) -> list[str]:
        """Parquet's old INT96 times have a zone to Spark, and none to DuckDB."""
        parts = urlsplit(address)
        file = Path(url2pathname(parts.path))
        if parts.scheme != "file" or not file.is_file():
            return []
        found = self._binder.columns(f"from read_parquet({literal(glob.escape(str(file)))})")
        return [name for name, type in found if type == "TIMESTAMP"]


def _sendable(type: str) -> str:
    if type.startswith(("ENUM", "UUID")):
        return "VARCHAR"
    return "TIMESTAMP" if type.startswith("TIMESTAMP_") else "INTEGER" if type == NULL else type


def _partition_type(values: set[str]) -> str:
    """As DuckDB reads a folder's name: a code such as 01 stays text."""
    for type, parse in (("BIGINT", int), ("DATE", date.fromisoformat)):
        try:
            if all(str(parse(value)) == value for value in values - {"__HIVE_DEFAULT_PARTITION__"}):
                return type
        except ValueError:
            continue
    return "VARCHAR"

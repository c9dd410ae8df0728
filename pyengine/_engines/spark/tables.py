"""The first steps of a query: Spark's tables, Parquet files, and rows sent from this machine."""

from collections.abc import Callable
from datetime import date
from itertools import count, takewhile
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from pyengine._engines.database import Database
from pyengine._engines.names import enclosed, quote
from pyengine._engines.spark.planner import Planner, Step
from pyengine._engines.spark.selects import Columns
from pyengine._engines.spark.session import explained
from pyengine._engines.spark.typed import (
    NULL,
    TYPE_NOTE,
    WIDENED,
    Binder,
    from_spark,
    name_on_spark,
    on_spark,
    refuse,
)

_views = count()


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
    def __init__(self, spark: Any, local: Database) -> None:
        self._spark = spark
        self._local = local
        self._binder = Binder(local.session)
        self.planner = Planner(self._binder, self)
        # Names that stand for something else: kept rows, and a build's unpublished tables.
        self.aliases: dict[tuple[str, ...], Step] = {}
        self._known: dict[object, Step] = {}
        # The catalog's name for the table that a step reads.
        self.catalog_names: dict[Step, tuple[str, ...]] = {}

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
            step = self.planner.step(f"select * from {name}", columns_of(self._spark.table(name)))
            self.catalog_names[step] = key
            return step

        return self.aliases.get(key) or self._remembered(key, look_up)

    def uploaded(self, select: str) -> Step:
        return self._remembered(select, lambda: self.upload(select))

    def upload(self, select: str) -> Step:
        columns = [(name, _sendable(type)) for name, type in self._binder.columns(select)]
        values = ", ".join(
            f"cast({quote(name)} as {WIDENED.get(type, type)}) as {quote(name)}"
            for name, type in columns
        )
        rows = self._local.arrow(f"select {values} from {enclosed(select)}")
        schema = ", ".join(f"{name_on_spark(name)} {on_spark(type)}" for name, type in columns)
        with explained(select):
            return self.of_frame(self._spark.createDataFrame(rows, schema), columns)

    def parquet(self, location: str) -> Step:
        return self._remembered(location, lambda: self._read_parquet(location))

    def _read_parquet(self, location: str) -> Step:
        path = location if "://" in location else Path(location).absolute().as_posix()
        path, _, names = path.partition("/**/")
        if "/" in names:
            refuse(f"the pattern {location}")
        options = {"mergeSchema": "true", "pathGlobFilter": names or "*"}
        top = "/".join(takewhile(lambda part: not set(part) & set("*?[="), path.split("/")))
        files = self._spark.read.options(recursiveFileLookup="true", **options).parquet(path)
        folders = {part for file in files.inputFiles() for part in file.split("/")[:-1]}
        partitions: dict[str, set[str]] = {}
        for key, equals, value in (unquote(unquote(part)).partition("=") for part in folders):
            if equals:
                partitions.setdefault(key, set()).add(value)
        if not partitions:
            return self.of_frame(files)
        step = self.of_frame(self._spark.read.options(basePath=top, **options).parquet(path))
        inside = dict(columns_of(files))
        columns = [
            (name, inside.get(name) or _partition_type(partitions[name]))
            for name, _ in step.columns
        ]
        return self.planner.converted(step, columns)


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

"""A polars DataFrame or LazyFrame. A lazy one is collected, and the result is lazy again."""

from typing import Any

import polars as pl

from pyengine._engines.database import Database
from pyengine._errors import DuckdeckError
from pyengine._jobs.arguments import Arguments
from pyengine._jobs.frames import Frame, Places, enum_of, in_microseconds, picks
from pyengine._jobs.table import Stream


class PolarsFrame(Frame):
    def load(self, database: Database, arguments: Arguments) -> None:
        self._is_lazy = isinstance(self.given, pl.LazyFrame)
        try:
            self.given = self.given.collect() if self._is_lazy else self.given
        except pl.exceptions.PolarsError as error:
            raise DuckdeckError(f"Cannot read {self.argument}: {error}") from None
        self._require_names(self.given.columns)
        types = {}
        for name, dtype in self.given.schema.items():
            if dtype == pl.Object:
                raise DuckdeckError(f"'{name}' holds Python objects. Cast it, or leave it out.")
            if isinstance(dtype, pl.Enum):
                types[name] = enum_of(dtype.categories)
            elif dtype == pl.Int128:
                types[name] = "hugeint"
        # DuckDB reads neither of these as polars sends them.
        rows = self.given.cast({pl.Int128: pl.String, pl.Null: pl.String})
        self._store(database, Stream(lambda: rows), types)

    def fetch(self, database: Database, select: str) -> Any:
        select, spans = in_microseconds(database, select)
        rows = Stream(lambda: database.session.sql(select))
        return pl.DataFrame(rows).cast(dict.fromkeys(spans, pl.Duration("us")))

    def as_given(self, result: Any) -> Any:
        return result.lazy() if self._is_lazy else result

    def take(self, frame: Any, places: Places) -> Any:
        return frame[places]

    def put(self, frame: Any, name: str, places: Places, values: Any) -> Any:
        column = frame[name].cast(values.dtype) if frame[name].dtype == pl.Null else frame[name]
        try:
            both = pl.concat([column, values.cast(column.dtype)])
        except pl.exceptions.PolarsError as error:
            raise ValueError(error) from None
        return frame.with_columns(both.gather(picks(len(frame), places)))

    def beside(self, frame: Any, added: Any) -> Any:
        return frame.hstack(added)

"""Tables in memory. Only what a macro changed or added comes back through SQL."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyengine._engines.database import Database
from pyengine._engines.names import Column, enclosed, literal, quote
from pyengine._errors import DuckdeckError
from pyengine._jobs.table import ORDERED, PLACE, SameRows, Table, with_places

Places = NDArray[np.int64]


class Frame(Table):
    @abstractmethod
    def take(self, frame: Any, places: Places) -> Any:
        """The rows at these places."""

    @abstractmethod
    def put(self, frame: Any, name: str, places: Places, values: Any) -> Any:
        """The frame with `values` at these places of a column, which keeps its type."""

    @abstractmethod
    def beside(self, frame: Any, added: Any) -> Any:
        """The frame with the columns of another after its own."""

    def _store(self, database: Database, rows: object, types: Mapping[str, str]) -> None:
        super()._store(database, rows, types)
        for column in database.columns(f"from {self.relation}"):
            # Few of DuckDB's functions take this type. The frame still has its nanoseconds.
            if column.dtype == "TIMESTAMPTZ_NS":
                database.execute(
                    f"alter table {self.relation} alter {column.quoted} type timestamptz"
                )

    def same_rows(self, database: Database, rows: SameRows) -> Any:
        frame = self.given
        if not rows.is_whole:
            frame = self.take(frame, _numbers(database, f"select {PLACE} from {ORDERED}"))
        own = {column.name for column in database.columns(f"from {self.relation}")}
        columns = database.columns(f"select * exclude ({PLACE}) from {ORDERED}")
        pairs = (
            f"{with_places(ORDERED, '_duckdeck_line')} as new inner join "
            f"{with_places(self.relation)} as old on old.{PLACE} = new.{PLACE}"
        )
        kept = [column for column in columns if column.name in own]
        tests = ", ".join(f"bool_or(new.{c.quoted} is distinct from old.{c.quoted})" for c in kept)
        [has_changed] = database.query(f"select {tests} from {pairs}").values
        for column, is_changed in zip(kept, has_changed, strict=True):
            if is_changed:
                frame = self._with_changes(database, frame, column, pairs, rows)
        added = ", ".join(column.quoted for column in columns if column not in kept)
        if not added:
            return self.take(frame, np.arange(len(frame)))
        return self.beside(frame, self.fetch(database, f"select {added} from {ORDERED}"))

    def _with_changes(
        self, database: Database, frame: Any, column: Column, pairs: str, rows: SameRows
    ) -> Any:
        name, donors = column.name, rows.donors
        if type(donors) is not type(self) or column not in database.columns(
            f"from {donors.relation}"
        ):
            donors = self
        source, joins = _source_of(column, donors, rows if donors is rows.donors else None)
        database.keep(
            "changes",
            f"select new._duckdeck_line as line, {source} as source, new.{column.quoted} as value "
            f"from {pairs} {joins} where new.{column.quoted} is distinct from old.{column.quoted}",
        )
        copied, computed = (f"from changes where source is {no} null" for no in ("not", ""))
        try:
            if len(places := _numbers(database, f"select line {copied}")):
                sources = _numbers(database, f"select source {copied}")
                frame = self.put(frame, name, places, self.take(donors.given[name], sources))
            if len(places := _numbers(database, f"select line {computed}")):
                values = self.fetch(database, f"select value {computed}")["value"]
                frame = self.put(frame, name, places, values)
        except (TypeError, ValueError) as error:
            raise DuckdeckError(
                f"The type of '{name}' cannot hold its new values. Give it another.\n{error}"
            ) from None
        return frame


def _source_of(column: Column, donors: Table, rows: SameRows | None) -> tuple[str, str]:
    """SQL for the place of a row that has the new value already, and the joins that it needs.

    A value is taken from there, since SQL has no type for an interval or an object, and rounds
    nanoseconds. The donor's own row is preferred.
    """
    if column.is_integer() or column.is_float() or column.dtype == "BOOLEAN":
        return "cast(null as bigint)", ""
    value, placed = column.quoted, with_places(donors.relation)
    joins = (
        f"left join (select {value}, min({PLACE}) as {PLACE} from {placed} group by 1) as alike "
        f"on alike.{value} = new.{value}"
    )
    if not rows or not rows.donor_key:
        return f"alike.{PLACE}", joins
    return f"coalesce(donor.{PLACE}, alike.{PLACE})", (
        f"{joins} left join (select {rows.donor_key} as _duckdeck_key, {value}, {PLACE} "
        f"from {placed}) as donor on donor.{value} = new.{value} "
        f"and donor._duckdeck_key = new.{quote(rows.imputation['donor_column'])}"
    )


def _numbers(database: Database, select: str) -> Places:
    [numbers] = database.session.sql(select).fetchnumpy().values()
    return np.asarray(numbers, dtype=np.int64)


def in_microseconds(database: Database, select: str) -> tuple[str, list[str]]:
    """The select with its intervals as counts, to be cast to durations; and their names."""
    columns = database.columns(select)
    spans = [column.name for column in columns if column.dtype == "INTERVAL"]
    values = (
        f"epoch_us({c.quoted}) as {c.quoted}" if c.name in spans else c.quoted for c in columns
    )
    return f"select {', '.join(values)} from {enclosed(select)}", spans


def enum_of(categories: Iterable[str]) -> str:
    """Categories sort in their own order."""
    listed = ", ".join(map(literal, categories))
    return f"enum({listed})" if listed else "varchar"


def picks(length: int, places: Places) -> Places:
    """Which of a column's values, and of new ones after them, make up the changed column."""
    picked = np.arange(length)
    picked[places] = length + np.arange(len(places))
    return picked

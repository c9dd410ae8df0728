"""What the runner and the report ask of a database. Every engine takes DuckDB's SQL."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple

from pyengine._engines.names import Column, Relation, enclosed
from pyengine._engines.staging import Staging


@dataclass(frozen=True)
class Rows:
    columns: list[str]
    values: list[tuple[Any, ...]]


class Fingerprint(NamedTuple):
    """Of a table's names and rows, in any order. Digests compare only within one `method`."""

    method: str
    rows: int
    digest: str


class Engine(ABC):
    # What a Python model gets as `session`.
    session: Any
    # Whether a stored table has its rows in the order in which they were selected.
    keeps_order = True

    def __init__(self) -> None:
        self._kept_for_node: set[str] = set()

    @property
    def local(self) -> Any:
        """The `Database` that reads and writes files on this machine, which may be this engine."""
        return self

    @abstractmethod
    def staging(self, project_name: str) -> Staging: ...

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def query(self, sql: str) -> Rows: ...

    @abstractmethod
    def columns(self, select: str) -> list[Column]: ...

    @abstractmethod
    def as_text(self, select: str, limit: int | None = None) -> Rows:
        """Rows as DuckDB prints them, which no conversion to Python can alter."""

    @abstractmethod
    def exists(self, relation: Relation) -> bool: ...

    @abstractmethod
    def fingerprint(self, relation: str) -> Fingerprint: ...

    @abstractmethod
    def keep(self, name: str, select: str) -> None:
        """Store rows under a bare name, until the name is used again or the engine closes."""

    @abstractmethod
    def release(self, name: str) -> None:
        """Free the rows that were kept under a name, if there are any."""

    def update(self, table: Relation, key: str, select: str, names: Sequence[str]) -> None:
        """Overwrite these columns of a kept table, in the rows that the select has a key for."""
        values = ", ".join(
            f"case when new.{key} is null then old.{c.quoted} "
            f"else cast(new.{c.quoted} as {c.dtype}) end as {c.quoted}"
            for c in self.columns(f"from {table}")
            if c.name in names
        )
        self.keep(
            table.name,
            f"select old.* replace ({values}) from {table} as old "
            f"left join {enclosed(select)} as new on new.{key} = old.{key}",
        )

    def keep_for_node(self, name: str, select: str) -> None:
        """As `keep`, until the next node begins."""
        self._kept_for_node.add(name)
        self.keep(name, select)

    @abstractmethod
    def holds(self, table: object) -> bool:
        """Whether it is a relation of this engine's own session."""

    @abstractmethod
    def registered(self, data: object) -> AbstractContextManager[str]:
        """A select over a Python model's result, for the length of the block."""

    @abstractmethod
    def from_local(self, select: str) -> str:
        """A select for this engine, over the rows of one for the local DuckDB."""

    @abstractmethod
    def export(self, select: str, file: object, options: str) -> None:
        """Write one file on this machine, with the options of DuckDB's `copy`."""

    def percent_done(self) -> float:
        """How far the running query has come; negative if unknown."""
        return -1

    def begin_node(self) -> list[str]:
        """Free the last node's working rows. The list gathers SQL that is run in translation."""
        while self._kept_for_node:
            self.release(self._kept_for_node.pop())
        return []

    def value(self, sql: str) -> Any:
        return self.query(sql).values[0][0]

    def count(self, relation: object) -> int:
        return int(self.value(f"select count(*) from {relation}"))


# The engine of the build, while one of its Python models runs.
running_model: ContextVar[Engine | None] = ContextVar("running_model", default=None)

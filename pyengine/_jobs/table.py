"""What a job asks of each kind of table that a caller can give."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import duckdb

from pyengine._engines.database import Database
from pyengine._engines.names import Relation, quote
from pyengine._errors import DuckdeckError, without_excerpt
from pyengine._jobs.arguments import Arguments

ORDERED = "ordered"
PLACE = "_duckdeck_place"


@dataclass(frozen=True)
class SameRows:
    """A result that is the table ORDERED, with each row's PLACE in the first table, from 0."""

    # Whether it has each of that table's rows exactly once.
    is_whole: bool
    # The macro's description of what it imputed, if it did.
    imputation: Mapping[str, Any]
    donors: "Table"
    # SQL over the donors for what the imputation's donor_column holds, if it has one.
    donor_key: str | None
    # What a command says of the rows, if not the count of each status.
    tally: str | None


class Table(ABC):
    """A caller's table. A job's result is given back in the kind of its first."""

    def __init__(self, given: Any, argument: str, relation: Relation) -> None:
        self.given = given
        self.argument = argument
        self.relation = relation

    @abstractmethod
    def load(self, database: Database, arguments: Arguments) -> None:
        """Store the rows as `relation`, in their order."""

    @abstractmethod
    def fetch(self, database: Database, select: str) -> Any:
        """A select's rows, as a table of this kind."""

    def same_rows(self, database: Database, rows: SameRows) -> Any:
        return self.fetch(database, f"select * exclude ({PLACE}) from {ORDERED}")

    def as_given(self, result: Any) -> Any:
        return result

    def _require_names(self, columns: Sequence[object]) -> None:
        names = {name.lower() for name in columns if isinstance(name, str) and name}
        if len(names) < len(columns):
            raise DuckdeckError(
                f"The columns of {self.argument} need names that are text, "
                "and differ in more than case."
            )

    def _store(self, database: Database, rows: object, types: Mapping[str, str]) -> None:
        """`rows` is what DuckDB can scan, and `types` are those that it would not find."""
        try:
            database.session.register("_duckdeck_given", rows)
            database.execute(
                f"create table {self.relation} as select {cast_to(types)} from _duckdeck_given"
            )
        except (duckdb.Error, DuckdeckError, TypeError, ValueError) as error:
            # DuckDB appends the Python frames that a scan failed in.
            fault = without_excerpt(error).partition("\n\nAt:")[0]
            raise DuckdeckError(f"Cannot read {self.argument}: {fault}") from None
        database.session.unregister("_duckdeck_given")


class Stream:
    """Rows that pass between libraries by Arrow's C interface, which needs no pyarrow."""

    def __init__(self, open_rows: Callable[[], Any]) -> None:
        self._open_rows = open_rows

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._open_rows().__arrow_c_stream__()


def cast_to(types: Mapping[str, str]) -> str:
    """Every column, and some of them in other types."""
    casts = [f"cast({quote(name)} as {each}) as {quote(name)}" for name, each in types.items()]
    return f"* replace ({', '.join(casts)})" if casts else "*"


def with_places(relation: object, name: str = PLACE) -> str:
    """A table keeps the order in which its rows were stored."""
    return f"(select *, row_number() over () - 1 as {name} from {relation})"

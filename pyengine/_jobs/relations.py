"""A DuckDB relation, on any connection. The result is a relation on the same one."""

from collections.abc import Iterable
from typing import Any
from uuid import uuid4

import duckdb

from pyengine._engines.database import Database
from pyengine._errors import DuckdeckError, without_excerpt
from pyengine._jobs.arguments import Arguments
from pyengine._jobs.table import Stream, Table, cast_to

# Arrow would alter these, so they travel as text.
_AS_TEXT = ("HUGEINT", "UHUGEINT", "BIGNUM", "BIT", "TIME WITH TIME ZONE")


class DuckdbRelation(Table):
    def load(self, database: Database, arguments: Arguments) -> None:
        self._require_names(self.given.columns)
        sent, types = _for_travel(zip(self.given.columns, self.given.types, strict=True))
        self._store(database, Stream(lambda: self.given.project(sent)), types)

    def fetch(self, database: Database, select: str) -> Any:
        sent, types = _for_travel((each.name, each.dtype) for each in database.columns(select))
        # The rows outlive the job in a database of their own, which ends with the relation.
        holder = duckdb.connect(config={"threads": 1, "temp_directory": ""})
        holder.register("sent", Stream(lambda: database.session.sql(select).project(sent)))
        holder.execute("create table held as from sent").unregister("sent")
        # DuckDB finds this variable by its name. Only query() reaches a relation's connection.
        _duckdeck_rows = Stream(lambda: holder.cursor().table("held"))
        name = f"duckdeck_{uuid4().hex}"
        try:
            result = self.given.query(name, f"select {cast_to(types)} from _duckdeck_rows")
        except duckdb.Error as error:
            raise DuckdeckError(
                f"The connection of {self.argument} cannot take the result. Give {self.argument}"
                f".df() instead.\n{without_excerpt(error)}"
            ) from None
        finally:
            self.given.query(name, f"drop view {name}")
        return result.set_alias(name)


def _for_travel(columns: Iterable[tuple[str, object]]) -> tuple[str, dict[str, str]]:
    """What to select for sending, and the types to restore on arrival."""
    types = {name: str(dtype) for name, dtype in columns if str(dtype) != '"NULL"'}
    return cast_to({name: "varchar" for name in types if types[name] in _AS_TEXT}), types

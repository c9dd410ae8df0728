"""What a template may ask of the database: dbt's `adapter`, and run_query's result."""

import json
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from pyengine import _console as console
from pyengine._engines.engine import Engine, Rows
from pyengine._engines.names import Column, Relation, quote
from pyengine._errors import DuckdeckError, did_you_mean


class NamedSequence(Sequence[Any]):
    """Items by position or by name, like the rows and columns of dbt's result tables."""

    def __init__(self, names: Sequence[Any], items: Sequence[Any], name: str = "") -> None:
        self._names = list(names)
        self._items = tuple(items)
        self.__dict__.update({"name": name} if name else {})

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return self._items[key]
        if key not in self._names:
            near = did_you_mean(key, map(str, self._names))
            raise DuckdeckError(f"The query's result has no column '{key}'.{near}")
        return self._items[self._names.index(key)]

    def __len__(self) -> int:
        return len(self._items)

    def keys(self) -> tuple[Any, ...]:
        return tuple(self._names)

    def values(self) -> tuple[Any, ...]:
        return self._items

    def items(self) -> tuple[tuple[Any, Any], ...]:
        return tuple(zip(self._names, self._items, strict=True))


def _as_in_dbt(value: object) -> object:
    if not isinstance(value, list | tuple | dict):
        return value
    return json.dumps(value, default=lambda v: float(v) if isinstance(v, Decimal) else str(v))


class TemplateColumn(Column):
    """A column that answers as dbt's does."""

    @property
    def data_type(self) -> str:
        return "character varying(256)" if self.is_string() else self.dtype

    def is_numeric(self) -> bool:
        if super().is_numeric():
            raise DuckdeckError(
                f"dbt does not take {self.dtype} for a number, so is_number() and is_numeric() "
                f"are not supported by duckdeck for '{self.name}'. Test the column's dtype."
            )
        return False

    def is_number(self) -> bool:
        return self.is_numeric() or super().is_number()


class ResultTable:
    def __init__(self, rows: Rows) -> None:
        self._rows = rows = Rows(rows.columns, [tuple(map(_as_in_dbt, row)) for row in rows.values])
        self.column_names = tuple(rows.columns)
        self.rows = [NamedSequence(rows.columns, row) for row in rows.values]
        self.columns = NamedSequence(
            rows.columns,
            [
                NamedSequence(range(len(rows.values)), [row[n] for row in rows.values], name)
                for n, name in enumerate(rows.columns)
            ],
        )

    def __iter__(self) -> Iterator[NamedSequence]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, position: int) -> NamedSequence:
        return self.rows[position]

    def print_table(self, max_rows: int | None = 20, **_layout: object) -> str:
        console.say(console.table(Rows(self._rows.columns, self._rows.values[:max_rows])))
        return ""


class Adapter:
    """While the project is parsed there is no database, and every answer is empty."""

    def __init__(
        self,
        database: Engine | None,
        current: Callable[[Relation], Relation],
        redirect: Callable[[str], str],
        dispatch: Callable[..., Any],
    ) -> None:
        self._database = database
        self._current = current
        self._redirect = redirect
        self.dispatch = dispatch

    def __getitem__(self, name: str) -> Any:
        """Jinja tries this when there is no such attribute."""
        known = [attribute for attribute in dir(self) if not attribute.startswith("_")]
        raise DuckdeckError(
            f"adapter.{name} is not supported by duckdeck.{did_you_mean(name, known)}"
        )

    def type(self) -> str:
        return "duckdb"

    def quote(self, identifier: str) -> str:
        return quote(identifier)

    def get_relation(self, database: str, schema: str, identifier: str) -> Relation | None:
        relation = self._current(Relation(database, schema, identifier))
        return relation if self._exists(relation) else None

    def _exists(self, relation: Relation) -> bool:
        return bool(self._database and (relation.reader or self._database.exists(relation)))

    def get_columns_in_relation(self, relation: Relation) -> list[Column]:
        if not self._exists(relation):
            return []
        return self.get_column_schema_from_query(f"select * from {relation}")

    def get_column_schema_from_query(self, sql: str) -> list[Column]:
        found = self._database.columns(self._redirect(str(sql))) if self._database else []
        return [TemplateColumn(column.name, column.dtype) for column in found]

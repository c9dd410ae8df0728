"""What the report may look at: the models, their macro calls, and the rows of those."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pyengine._engines.engine import Engine
from pyengine._engines.fragments import is_whole_of, openings
from pyengine._engines.names import Relation, enclosed
from pyengine._errors import DuckdeckError, SqlError
from pyengine._secrets import MASK


@dataclass(frozen=True)
class Model:
    """A model, seed, source or test. `record` is its entry in the ledger, if it was built."""

    name: str
    kind: str
    relation: Relation
    parents: list[str]
    record: dict[str, Any] | None
    checksum: str


@dataclass(frozen=True)
class Call:
    model: Model
    macro: str
    arguments: dict[str, Any]
    # SQL for its `output`, `input` and `matches`, and the `setup` that would repeat it.
    trace: dict[str, Any]


def calls_of(model: Model) -> list[Call]:
    calls = model.record["calls"] if model.record else []
    return [Call(model, call["macro"], call["arguments"], call) for call in calls]


@dataclass
class Evidence:
    database: Engine
    estimate_sql: Callable[[str, dict[str, object]], str]
    min_count: int
    weight: str | None
    strata: list[str] | None
    weight_was_found: bool = False

    def rows(self, sql: str) -> list[dict[str, Any]]:
        found = self.database.query(sql)
        return [dict(zip(found.columns, row, strict=True)) for row in found.values]

    def types(self, table: str) -> dict[str, str]:
        return {c.name.lower(): c.dtype for c in self.database.columns(f"select * from {table}")}

    def table(self, call: Call, part: str = "output") -> str:
        """A table of one part of a call. It lasts until the same part of another is asked for."""
        assert call.model.record
        model_sql, output = call.model.record["sql"], call.trace["output"].strip()
        if call.trace[part].strip() == output and is_whole_of(model_sql, output):
            return str(call.model.relation)
        if MASK in model_sql:
            raise DuckdeckError("Its SQL is on record only with a password starred out.")
        name = f"_duckdeck_report_{part}"
        for opening in openings(model_sql, output):
            select = f"{opening}\nselect * from {enclosed(call.trace[part])}"
            try:
                self.database.keep(name, select)
            except SqlError:
                continue
            return name
        raise DuckdeckError("Its rows cannot be made again by themselves.")

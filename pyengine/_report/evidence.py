"""What the report may look at: the models, their macro calls, and the rows of those."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any

import duckdb

from pyengine._engines.engine import Engine
from pyengine._engines.fragments import is_whole_of, openings
from pyengine._engines.names import Relation, enclosed, quote
from pyengine._errors import DuckdeckError, SqlError
from pyengine._report.design import Design
from pyengine._report.disclosure import Guard
from pyengine._report.figures import Measurer
from pyengine._secrets import MASK


@dataclass
class Model:
    """A model, seed, source or test. `record` is its entry in the record, if it was built."""

    name: str
    kind: str
    relation: Relation
    parents: list[str]
    record: dict[str, Any] | None
    # Whether its file has changed since.
    is_edited: bool
    # Of itself and the tables that it read, those whose rows are not the ones on record.
    changed: list[str] = field(default_factory=list)
    # Whether that holds of it or of anything upstream, so that it must not be described.
    is_outdated: bool = False
    is_unchecked: bool = False


@dataclass(frozen=True)
class Call:
    model: Model
    macro: str
    arguments: dict[str, Any]
    # SQL for its `output`, `input` and `matches`, and the `setup` that would repeat it.
    trace: dict[str, Any]

    @property
    def imputation(self) -> dict[str, Any]:
        """The description of the one that it makes or runs: macros/imputation/description.sql."""
        return self.trace.get("imputation") or self.trace.get("runs") or {}

    @property
    def fills(self) -> bool:
        """Whether its own rows have imputed values, as those of a match or an estimate do not."""
        return bool(self.trace.get("imputation") and self.imputation["status_column"])

    @property
    def levels(self) -> list[list[str]]:
        return [self.imputation["cells"], *self.imputation["collapse"]]

    @property
    def id_columns(self) -> list[str]:
        given = (self.imputation or self.arguments).get("id") or []
        return [given] if isinstance(given, str) else given

    @property
    def key(self) -> str:
        """SQL for the one value that stands for a record, as in a donor's column."""
        return str(self.trace.get("key") or quote(self.id_columns[0]))

    def keyed(self, table: str) -> str:
        return f"(select *, {self.key} as _duckdeck_key from {table})"


def calls_of(model: Model) -> list[Call]:
    calls = model.record["calls"] if model.record else []
    return [Call(model, call["macro"], call["arguments"], call) for call in calls]


@dataclass(frozen=True)
class Estimated:
    """A run of duckdeck.estimate: its table, and the warnings and notices that a build keeps."""

    table: str
    warnings: list[str]
    notices: list[Any]


@dataclass
class Evidence:
    database: Engine
    estimate: Callable[[str, dict[str, object]], Estimated]
    # Counts notices: from their requests, the model's SQL and its table.
    count: Callable[[list[dict[str, Any]], str, object], list[Any]]
    guard: Guard
    design: Design
    # All of the project's, selected or not, by unique id. Parents go first.
    models: dict[str, Model]
    design_was_found: bool = False
    # Terms of fitted models whose categories have few records.
    rare_terms: set[str] = field(default_factory=set)
    measure: Measurer = field(init=False)

    def __post_init__(self) -> None:
        self.measure = Measurer(self.database, self.min_count)

    @property
    def min_count(self) -> int:
        return self.guard.least

    def calls(self) -> list[Call]:
        return [call for model in self.models.values() for call in calls_of(model)]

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
        return self._made_again(call, part, call.trace[part])

    def step(self, call: Call, name: str) -> str:
        """A table of one named step of a call's SQL, which lasts as that of a part does."""
        select = f"{_through_step(call.trace['output'], name)} select * from {name}"
        return self._made_again(call, f"step{name}", select)

    def _made_again(self, call: Call, part: str, select: str) -> str:
        assert call.model.record
        model_sql = call.model.record["sql"]
        if MASK in model_sql:
            raise DuckdeckError("Its SQL is on record only with a password starred out.")
        name = f"_duckdeck_report_{part}"
        for opening in openings(model_sql, call.trace["output"].strip()):
            try:
                self.database.keep(name, f"{opening}\nselect * from {enclosed(select)}")
            except SqlError:
                continue
            return name
        raise DuckdeckError("Its rows cannot be made again by themselves.")

    def identifying(self, table: str, own: Call) -> Call | None:
        """The call, or failing that any call of the project, whose id the table has."""
        columns = self.types(table).keys()
        calls = (call for call in [own, *self.calls()] if call.id_columns)
        return next((c for c in calls if columns >= {n.lower() for n in c.id_columns}), None)

    def record_key(self, table: str, own: Call, never: Collection[str] = ()) -> str:
        """SQL that tells a table's records apart, and if it can, knows them in other tables."""
        if found := self.identifying(table, own):
            return found.key
        columns = self.types(table)
        for name in (quote(name) for name in columns if name not in never):
            if self.database.value(f"select count(distinct {name}) = count(*) from {table}"):
                return name
        order = ", ".join(map(quote, columns))
        return f"concat('row ', cast(row_number() over (order by {order}) as varchar))"


def _through_step(select: str, name: str) -> str:
    """A `with` clause, up to the end of one of its steps."""
    depth, is_inside = 0, False
    # In ASCII, the tokens' offsets count characters.
    for start, _ in duckdb.tokenize(select.encode("ascii", "replace").decode()):
        is_inside |= depth == 0 and select.startswith(f"{name} as ", start)
        depth += {"(": 1, ")": -1}.get(select[start], 0)
        if is_inside and depth == 0 and select[start] == ")":
            return select[: start + 1]
    raise DuckdeckError(f"Its SQL has no step {name}.")

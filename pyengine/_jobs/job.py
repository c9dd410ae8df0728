"""A job: tables are loaded once, macros are called on them, and a result is given back."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, NoReturn

from pyengine._engines.engine import Engine, Rows
from pyengine._engines.names import Relation, quote
from pyengine._errors import DuckdeckError
from pyengine._jobs.arguments import ROW_NUMBER, Arguments
from pyengine._jobs.table import PLACE, with_places
from pyengine._runner.compile.compiler import Compiled, compile_text
from pyengine._runner.compile.notices import count_notices, describe_notice


@dataclass(frozen=True)
class Step:
    """What one call of a macro, or a loop of them, made."""

    table: Relation
    # Its description of what it imputed, if it did: macros/imputation/description.sql.
    imputation: Mapping[str, Any]
    # What a command says of the file that it wrote, if not the count of each status.
    tally: str | None = None


class Job(ABC):
    """In `arguments`, each of the caller's tables has become one of `database`.

    A method that loops uses only what is here, and so runs on every engine.
    """

    def __init__(self, database: Engine, arguments: Arguments, first: str) -> None:
        self.database = database
        self.arguments = arguments
        # What was left undone. The caller is warned of each when the job ends.
        self.notices: list[str] = []
        # The same, for those that hold no record's values, and so may stand in a build's record.
        self.notices_on_record: list[str] = []
        self.is_numbered = False
        # How far a method that loops has come, if one is running.
        self.percent_done: float | None = None
        self.shows_progress = False
        self._rows: Relation = arguments[first]
        self._donor_rows: Relation = arguments.get("donor_relation") or self._rows

    @abstractmethod
    def store(self, select: str) -> Relation:
        """Runs a select into a new working table."""

    @abstractmethod
    def drop(self, *tables: Relation) -> None:
        """Frees working tables early."""

    @abstractmethod
    def same_rows(self, step: Step, then_by: Sequence[str] = ()) -> Any:
        """Gives back rows of the first table in its order. `then_by` orders a row's copies."""

    @abstractmethod
    def new_table(self, table: Relation) -> Any:
        """Gives back a table of another shape, sorted by its columns from the left."""

    def progress(self) -> float:
        return self.database.percent_done() if self.percent_done is None else self.percent_done

    def columns(self, table: Relation) -> list[str]:
        return [column.name for column in self.database.columns(f"from {table}")]

    def update(self, table: Relation, key: str, select: str, names: Sequence[str]) -> None:
        """Overwrites these columns of a working table, where the select has the row's key."""
        self.database.update(table, key, select, names)

    def upload(self, columns: Mapping[str, Any]) -> Relation:
        """A working table of parameters, from a NumPy array for each column."""
        local = self.database.local
        with local.registered(dict(columns)) as select:
            return self.store(self.database.from_local(select))

    def download(self, select: str) -> dict[str, Any]:
        """Records as NumPy arrays, by column, for a library that needs them. Not on Spark."""
        return dict(self.database.session.sql(select).fetchnumpy())

    def sql(self, macro: str, /, **arguments: Any) -> str:
        """What a macro renders, which may be a private one."""
        return self._compile(macro, arguments).sql

    def rows(self, macro: str, /, **arguments: Any) -> Rows:
        """Runs a macro whose result is small: parameters, never records."""
        return self.database.query(self.sql(macro, **arguments))

    def call(self, macro: str, /, **arguments: Any) -> Step:
        """Runs a macro into a new table. What it left undone is told when the job ends."""
        compiled = self._compile(macro, arguments)
        table = self.store(compiled.sql)
        notices = count_notices(self.database, compiled.notices, compiled.sql, table)
        self.notices += map(describe_notice, notices)
        return Step(table, (compiled.calls[-1].get("imputation") if compiled.calls else {}) or {})

    def _compile(self, macro: str, arguments: Mapping[str, Any]) -> Compiled:
        return compile_text(
            "{{ duckdeck[macro](**arguments) }}",
            self.database,
            macro=macro,
            arguments=arguments,
            exceptions=SimpleNamespace(raise_compiler_error=_refuse, warn=self.notices.append),
        )

    def number_rows(self) -> None:
        """Stands in for an id: the records, and any donors, are numbered from 1 as they came."""
        if not self.database.keeps_order:
            raise DuckdeckError("On Spark rows have no order to be numbered in. Name an id.")
        for table in {self._rows, self._donor_rows}:
            if ROW_NUMBER in map(str.lower, self.columns(table)):
                raise DuckdeckError(f"duckdeck needs the name '{ROW_NUMBER}'. Rename that column.")
            self._replace(table, f"select *, row_number() over () as {ROW_NUMBER} from {table}")
        self.is_numbered = True
        if "id" in self.arguments or self.arguments.of_rows is not self.arguments:
            self.arguments.of_rows["id"] = ROW_NUMBER

    @abstractmethod
    def _replace(self, table: Relation, select: str) -> None: ...

    def digest(self) -> str:
        """Tells whether the numbered tables are those of another job, row for row."""
        tables = (self._rows, self._donor_rows)
        return "rows " + " ".join(self.database.fingerprint(str(each))[-1] for each in tables)

    def _placed(self, step: Step, then_by: Sequence[str]) -> str:
        """A select of the step's rows in the first table's order, each with its PLACE there."""
        keys = list(map(quote, self.arguments.id or [ROW_NUMBER]))
        copies = [f"new.{quote(name)}" for name in then_by if name in self.columns(step.table)]
        return (
            f"select new.*{f' exclude ({ROW_NUMBER})' if self.is_numbered else ''}, old.{PLACE} "
            f"from {step.table} as new inner join {with_places(self._rows)} as old "
            f"on {' and '.join(f'new.{key} = old.{key}' for key in keys)} "
            f"order by {', '.join([f'old.{PLACE}', *copies])}"
        )

    def _require_all_placed(self, step: Step, placed: int) -> None:
        if placed != self.database.count(step.table):
            raise DuckdeckError("Some rows have a null or duplicate id. Make it unique.")

    def _sorted(self, table: Relation) -> str:
        has_number = ROW_NUMBER in self.columns(table)
        renamed = f" rename ({ROW_NUMBER} as row_number)" if has_number else ""
        return f"select *{renamed} from {table} order by all"


def _refuse(message: object) -> NoReturn:
    raise DuckdeckError(str(message))

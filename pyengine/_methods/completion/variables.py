"""A column as the chain sees it. macros/completion/state.sql says what the state holds of it."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import Literal, NoReturn

from pyengine._engines.names import is_number
from pyengine._errors import DuckdeckError

# Scores are whole numbers, so that sums of their products are exact. This is one deviation.
SCALE = 4096
# A code is a whole number with few values, which may or may not have an order.
Kind = Literal["number", "code", "ordered", "category"]


def refuse(message: str) -> NoReturn:
    raise DuckdeckError(f"duckdeck.complete: {message}")


def flag(condition: str) -> str:
    return f"case when {condition} then 1 else 0 end"


def any_of(conditions: Iterable[str]) -> str:
    return f"({' or '.join(conditions) or 'false'})"


def all_of(conditions: Iterable[str]) -> str:
    return f"({' and '.join(conditions) or 'true'})"


@dataclass(frozen=True)
class Formula:
    """The user's SQL, cut at each column that it names."""

    pieces: tuple["str | Variable", ...]
    # Whether it cannot be true if a column of its is null.
    needs_all: bool = False

    @property
    def inputs(self) -> list["Variable"]:
        """With each derived column's own inputs."""
        found: list[Variable] = []
        for piece in self.pieces:
            if isinstance(piece, Variable):
                found += [piece, *(piece.derived.inputs if piece.derived else [])]
                found += piece.applies.inputs if piece.derived and piece.applies else []
        return list(dict.fromkeys(found))

    def is_just(self, variable: "Variable") -> bool:
        return [p for p in self.pieces if not isinstance(p, str) or p.strip()] == [variable]

    def sql(self, read: Callable[["Variable"], str] = lambda variable: variable.value) -> str:
        texts = (p if isinstance(p, str) else p.as_read(read) for p in self.pieces)
        return f"({''.join(texts)})"


@dataclass(eq=False)
class Variable:
    number: int
    name: str
    # None for a derived column that the table lacks.
    dtype: str | None

    applies: Formula | None = None
    derived: Formula | None = None
    low: Formula | None = None
    high: Formula | None = None
    # Whether it has bounds, or is itself the bound of another.
    is_bounded: bool = False
    is_shared: bool = False

    # Counts: values that may be given, the caller's gaps, and those with a donor table's too.
    known: int = 0
    gaps: int = 0
    all_gaps: int = 0
    has_codes: bool = False

    # None if it is left alone, for the `reason`.
    kind: Kind | None = None
    reason: str = ""
    # Of a number: pairs of a value and its score, and the score of a value that many have.
    knots: list[tuple[float, int]] = field(default_factory=list)
    crowded: int | None = None
    # The share of its commonest value.
    commonest: float = 0
    # Of the rest: each level, with its count in a sample. They are numbered from 1; 0 is any other.
    levels: dict[float | str, int] = field(default_factory=dict)

    # Whether its gaps are filled in the result. A mere predictor's are filled only in passing.
    is_imputed: bool = False

    @property
    def value(self) -> str:
        return f"_v_{self.number}"

    @property
    def score(self) -> str:
        return f"_z_{self.number}"

    @property
    def gap(self) -> str:
        return f"_gap_{self.number}"

    @property
    def donor(self) -> str:
        return f"_from_{self.number}"

    @property
    def moved(self) -> str:
        return f"_moved_{self.number}"

    @property
    def may_stay_null(self) -> bool:
        return bool(self.applies or self.has_codes)

    @property
    def family(self) -> str:
        dtype = self.dtype or "DOUBLE"
        if dtype.endswith("]"):
            return "other"
        if dtype.startswith(("VARCHAR", "ENUM", "UUID")):
            return "text"
        if dtype.startswith("TIMESTAMP"):
            return "time"
        others = {"DATE": "date", "BOOLEAN": "boolean"}
        return "number" if is_number(dtype) else others.get(dtype, "other")

    @property
    def is_measurable(self) -> bool:
        return self.family not in ("text", "other")

    @property
    def plain(self) -> str:
        """SQL for its value as a double, if it can be one, or else as text."""
        forms = {
            "date": f"{self.value} - date '1970-01-01'",
            "time": f"epoch_us({self.value})",
            "boolean": f"cast({self.value} as integer)",
        }
        value = forms.get(self.family, self.value)
        return f"cast({value} as {'double' if self.is_measurable else 'varchar'})"

    @property
    def is_reported(self) -> str:
        return f"(not {self.gap} and {self.score} is not null)"

    @property
    def is_asked(self) -> str:
        return f"({self.applies.sql()} is true)" if self.applies else "true"

    def hangs_on(self, others: Collection["Variable"]) -> bool:
        """Whether one of them decides if it is asked, perhaps through another filter."""
        filters = self.applies.inputs if self.applies else []
        return any(each in others or each.hangs_on(others) for each in filters)

    def as_read(self, read: Callable[["Variable"], str]) -> str:
        """SQL for its value, given that of any stored column. A derived one is computed."""
        if not self.derived:
            return read(self)
        computed = self.derived.sql(read)
        if self.applies:
            computed = f"case when {self.applies.sql(read)} then {computed} end"
        if not self.dtype:
            return f"({computed})"
        return f"coalesce({read(self)}, cast({computed} as {self.dtype}))"

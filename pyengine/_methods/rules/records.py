"""The records that need work, and implied rules as a table that the database can evaluate."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from pyengine._engines.names import Relation, literal, quote
from pyengine._jobs.job import Job
from pyengine._methods.rules.atoms import Atom, Linear, Value, Variable, columns_of
from pyengine._methods.rules.checks import chained, formula_sql
from pyengine._methods.rules.consistency import require_consistent
from pyengine._methods.rules.formulas import any_of
from pyengine._methods.rules.implied import Implications, places
from pyengine._methods.rules.program import TooHard

_OPERATORS = {"<=": 0, "<": 1, "=": 2, "%": 3}
TERM_COLUMNS = {
    "_atom": "i8",
    "_operator": "i4",
    "_bound": "f8",
    "_margin": "f8",
    "_modulus": "f8",
    "_column": "i4",
    "_coefficient": "f8",
    "_noise": "f8",
    "_code": "f8",
}


def upload(job: Job, types: Mapping[str, str], rows: Sequence[Sequence[Any]]) -> Relation:
    """`types` has NumPy's type for each column."""
    columns = zip(*rows, strict=True) if rows else [()] * len(types)
    pairs = zip(types.items(), columns, strict=True)
    return job.upload({name: np.array(values, type) for (name, type), values in pairs})


def numbers_in(text: str) -> list[int]:
    """A pattern lists numbers, with commas between."""
    return [int(part) for part in text.split(",") if part]


def gaps_in(text: str) -> tuple[int, int, int]:
    """The columns that are null, that are forced to change, and that hold a kept code."""
    masks = [0, 0, 0]
    for number in numbers_in(text):
        masks[number % 3] |= 1 << number // 3
    return masks[0], masks[1], masks[2]


def _number_sql(variable: Variable) -> str:
    """A category is held as its place among the column's categories."""
    column = quote(variable.name)
    if not variable.categories:
        # Of a date or the like, a usable rule can ask only that it is there.
        value = column if variable.is_number else f"case when {column} is not null then 0 end"
        return f"cast({value} as double)"
    if variable.type == "BOOLEAN":
        return f"cast(cast(cast({column} as boolean) as integer) as double)"
    named = [each for each in variable.categories if each is not None]
    cases = [
        f"when cast({column} as varchar) = {literal(v)} then {n}e0" for n, v in enumerate(named)
    ]
    return f"case {' '.join(cases)} when {column} is not null then {len(named)}e0 end"


def as_number(variable: Variable, value: Value) -> float:
    return float(variable.categories.index(value) if variable.categories else value)  # type: ignore[arg-type]


def record_in(row: Mapping[str, Any], implied: Implications) -> dict[str, Value]:
    """The values of a row of _rule_records."""
    record = {}
    for place, name in enumerate(implied.columns):
        number, categories = row[f"_value_{place}"], implied.rules.variables[name].categories
        record[name] = categories[int(number)] if categories and number is not None else number
    return record


def read_records(
    job: Job, implied: Implications, arguments: Mapping[str, Any], checks_rules: bool = True
) -> tuple[Relation, list[int]]:
    """The table of _rule_records, and the columns of each conflict that it numbers."""
    conflicts, columns = _conflicts_and_columns(implied)
    listed = list(conflicts.values())
    records = job.store(job.sql("_rule_records", **arguments, columns=columns, conflicts=listed))
    # One record that passes shows that the rules can be met.
    if checks_rules and job.database.count(records) == job.database.count(arguments["relation"]):
        # If that is too hard to tell, each record speaks for itself.
        with suppress(TooHard):
            require_consistent(implied.rules)
    return records, list(conflicts)


def _conflicts_and_columns(implied: Implications) -> tuple[dict[int, Any], list[dict[str, Any]]]:
    """For _rule_records: when a clause on each set of columns fails, and each column's SQL."""
    rules = implied.rules
    tests: dict[int, dict[str, None]] = {}
    for rule in rules.usable:
        for clause in rule.clauses:
            sql = chained(
                [*rules.exemptions(rule), formula_sql(any_of(*clause), rules.variables)], "or"
            )
            tests.setdefault(implied.mask(columns_of(clause)), {})[sql] = None
    columns = [
        {"name": name, "number": _number_sql(rules.variables[name])} for name in implied.columns
    ]
    conflicts = {
        mask: {"fails": f"not {chained(list(each), 'and')}", "places": list(places(mask))}
        for mask, each in tests.items()
    }
    return conflicts, columns


class Terms:
    """Rows of TERM_COLUMNS. The sum of an atom's terms is compared with its bound."""

    def __init__(self, implied: Implications) -> None:
        self._variables = implied.rules.variables
        self._places = {name: place for place, name in enumerate(implied.columns)}
        self._rows: dict[object, list[tuple[Any, ...]]] = {}

    def of(self, atoms: Iterable[Atom]) -> list[tuple[Any, ...]]:
        rows = []
        for atom in atoms:
            key = atom, atom.carried if isinstance(atom, Linear) else ()
            if key not in self._rows:
                self._rows[key] = self._made(atom, len(self._rows))
            rows += self._rows[key]
        return rows

    def _made(self, atom: Atom, number: int) -> list[tuple[Any, ...]]:
        if not isinstance(atom, Linear):
            # Minus the count of matches is at most -1; or the count of the others is at most 0.
            allowed = [atom.allows(each) for each in self._variables[atom.column].categories]
            is_few = 2 * sum(allowed) <= len(allowed)
            head = (number, 0, -1.0 * is_few, 0.5, 0.0, self._places[atom.column])
            codes = [code for code, is_allowed in enumerate(allowed) if is_allowed == is_few]
            return [(*head, -1.0 if is_few else 1.0, 0.0, code) for code in codes]
        terms, weights = dict(atom.terms), dict(atom.weights)
        sizes = float(atom.bound), atom.margin(self._variables), float(atom.modulus)
        return [
            (
                *(number, _OPERATORS[atom.operator], *sizes, self._places[name]),
                float(terms.get(name, 0)),
                float(weights.get(name, 0)) * self._variables[name].relative_noise,
                -1.0,
            )
            for name in sorted(terms.keys() | weights.keys())
        ]

"""Reads the SQL of `applies`, `bounds`, `derived` and `donors`, which the chain evaluates."""

import math
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

from pyengine._engines.names import literal
from pyengine._methods.completion.variables import Formula, Variable, refuse

_MOST_CHARACTERS = 100_000


def read_formula(text: object, label: str, find: Callable[[object, str], Variable]) -> Formula:
    """The text stays as it was written, but for its columns. `find` refuses an unknown one."""
    import sqlglot
    from sqlglot import exp

    if not isinstance(text, str):
        refuse(f"{label} must be SQL in quotes, such as 'age >= 16', not {type(text).__name__}.")
    if len(text) > _MOST_CHARACTERS:
        refuse(f"{label} is longer than {_MOST_CHARACTERS:,} characters. Shorten it.")
    enclosed = text + "\n" if "--" in text else text
    try:
        trees = sqlglot.parse(enclosed, read="duckdb")
        has_end = any(
            token.text == ";" and token.token_type.name == "SEMICOLON"
            for token in sqlglot.tokenize(enclosed, read="duckdb")
        )
    except (sqlglot.errors.SqlglotError, RecursionError):
        trees, has_end = [], False
    if has_end or len(trees) != 1 or trees[0] is None or isinstance(trees[0], exp.Alias):
        refuse(f"{label} must be one SQL expression over the row's columns, not: {text[:200]}")
    if trees[0].find(exp.Query, exp.Window, exp.AggFunc, exp.Star, exp.Rand, exp.Columns):
        refuse(
            f"{label} may read only its own row, and draw nothing. "
            "Put the result of a subquery, window or aggregate in a column first."
        )
    places = []
    for column in trees[0].find_all(exp.Column):
        first = column.parts[0]
        if "start" not in first.meta:
            refuse(
                f"{label} has the word {first.name}. If it is a column, put it in double quotes."
            )
        places.append((first.meta["start"], first.meta["end"] + 1, find(first.name, label)))
    pieces: list[str | Variable] = []
    done = 0
    for start, end, variable in sorted(places, key=lambda place: place[0]):
        pieces += [enclosed[done:start], " ", variable, " "]
        done = end
    leaves = (exp.Column, exp.Identifier, exp.Literal, exp.Boolean, exp.Paren)
    strict = (
        *leaves,
        exp.And,
        exp.In,
        exp.Between,
        exp.EQ,
        exp.NEQ,
        exp.GT,
        exp.GTE,
        exp.LT,
        exp.LTE,
    )
    needs_all = all(
        isinstance(node, strict) or (isinstance(node, exp.Not) and not node.find(exp.And))
        for node in trees[0].walk()
    )
    return Formula((*pieces, enclosed[done:]), needs_all)


def read_bound(
    bound: object, variable: Variable, label: str, find: Callable[[object, str], Variable]
) -> Formula | None:
    """That of a date or time is cast to the column's type. It may be written 2020-03-01."""
    if variable.family == "number":
        return _as_formula(bound, label, find)
    if isinstance(bound, str):
        with suppress(ValueError):
            bound = datetime.fromisoformat(bound.strip())
    formula = _as_formula(bound, label, find)
    if formula is None or any(
        formula.is_just(v) and v.dtype == variable.dtype for v in formula.inputs
    ):
        return formula
    return Formula(("cast(", *formula.pieces, f" as {variable.dtype})"))


def _as_formula(
    bound: object, label: str, find: Callable[[object, str], Variable]
) -> Formula | None:
    if bound is None or (isinstance(bound, float) and math.isinf(bound)):
        return None
    if isinstance(bound, date):
        kind = "date" if not isinstance(bound, datetime) else "timestamp"
        zone = "tz" if isinstance(bound, datetime) and bound.tzinfo else ""
        return Formula((f"cast({literal(bound)} as {kind}{zone})",))
    if isinstance(bound, int | float | Decimal) and not isinstance(bound, bool):
        if math.isnan(bound):
            refuse(f"{label} has NaN. Give a number, SQL, or None.")
        return Formula((str(bound),))
    return read_formula(bound, label, find)

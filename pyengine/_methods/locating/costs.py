"""The cost of changing each column."""

from collections.abc import Mapping, Sequence
from math import inf
from numbers import Number
from typing import Any

from sqlglot import exp

from pyengine._errors import DuckdeckError, did_you_mean
from pyengine._methods.rules.syntax import parse_condition


def read_costs(
    reliability: Any, columns: list[str], known: list[str], id: str | Sequence[str]
) -> list[float | str]:
    """A number or SQL for each of `columns`. `known` has all of the table's. The id must stay."""
    if isinstance(reliability, Mapping) or reliability is None:
        given = dict(reliability or {})
    else:
        raise DuckdeckError("reliability must map columns to costs, as in {'total': 2}.")
    keys, costs = {name.lower() for name in known}, {}

    def require_column(name: object) -> None:
        if str(name).lower() not in keys:
            raise DuckdeckError(
                f"reliability names '{name}', and the data have no such column."
                + did_you_mean(name, known)
            )

    for name, cost in given.items():
        require_column(name)
        what = f"The reliability of '{name}'"
        if str(name).lower() in costs:
            raise DuckdeckError(f"{what} is given twice.")
        if isinstance(cost, str) and cost.strip().lower() in ("inf", "infinity"):
            cost = float(cost)
        if isinstance(cost, str):
            tree = parse_condition(cost, what)
            if tree.find(exp.Query, exp.AggFunc, exp.Window):
                raise DuckdeckError(f"{what} must read one record's own columns.")
            for column in tree.find_all(exp.Column):
                require_column(column.name)
            cost = tree.sql("duckdb", comments=False)
        elif isinstance(cost, bool) or not isinstance(cost, Number) or not float(cost) >= 0:  # type: ignore[arg-type]
            raise DuckdeckError(
                f"{what} must be a number from 0 up, or SQL in quotes, not {cost!r}."
            )
        costs[str(name).lower()] = cost if isinstance(cost, str) else float(cost)
    costs |= {name.lower(): inf for name in ([id] if isinstance(id, str) else id)}
    return [costs.get(name.lower(), 1.0) for name in columns]

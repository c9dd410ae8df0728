"""A sparse table of counts, made by DuckDB, and its tests of conditional independence."""

from collections.abc import Sequence
from typing import Any

import duckdb
import numpy as np
import pandas as pd

from pyengine._engines.names import quote
from pyengine._errors import DataError
from pyengine._numerics.columns import Floats, Integers, require_columns

_MOST_CATEGORIES = 1000


def _count_cells(data: Any, variables: Sequence[str], count: str | None) -> pd.DataFrame:
    """A row a cell: a code for each variable, then its count, and how many counts are unsound."""
    wanted = [*variables, *([count] if count else [])]
    require_columns(data, wanted)
    relation: Any = (
        duckdb.connect().from_df(data[wanted]) if isinstance(data, pd.DataFrame) else data
    )
    amount = f"try_cast({quote(count)} as double)" if count else "1"
    total = f"sum(try_cast({amount} as decimal(38, 12)))" if count else "count(*)"
    cell = ", ".join(map(quote, variables))
    codes = ", ".join(f"dense_rank() over (order by {quote(name)}) - 1" for name in variables)
    faults = f"count(*) filter (where ({amount} between 0 and 1e18) is not true)"
    cells: pd.DataFrame = relation.query(
        "_duckdeck_search_input",
        f"select {codes}, cast({total} as double), {faults} from _duckdeck_search_input "
        f"group by {cell} order by {cell}",
    ).df()
    return cells


class ContingencyTable:
    """Null is a category."""

    def __init__(self, data: Any, variables: Sequence[str], count: str | None) -> None:
        cells = _count_cells(data, variables, count)
        if faults := cells.iloc[:, -1].sum():
            raise DataError(
                f"'{count}' is null, negative or not a number in {faults:,} row(s). Mend them."
            )
        cells = cells[cells.iloc[:, -2] > 0]
        if cells.empty:
            raise DataError("The data have no rows with a count above zero.")
        self._counts: Floats = cells.iloc[:, -2].to_numpy(dtype=float)
        self._codes = {name: cells.iloc[:, n].to_numpy() for n, name in enumerate(variables)}
        self._tests: dict[tuple[tuple[str, str], tuple[str, ...]], tuple[float, int]] = {}
        self.total = float(self._counts.sum())
        for name, codes in self._codes.items():
            if codes.max() >= _MOST_CATEGORIES:
                raise DataError(
                    f"'{name}' has {codes.max() + 1:,} categories, and the limit is "
                    f"{_MOST_CATEGORIES:,}. Put it in bands first."
                )

    def _split(self, groups: Integers, name: str) -> Integers:
        """Each cell's group, numbered from 0, once the groups are split by a variable."""
        finer: Integers = pd.factorize(groups * _MOST_CATEGORIES + self._codes[name])[0]
        return finer

    def _log_likelihood(self, groups: Integers) -> float:
        counts = np.bincount(groups, self._counts)
        return float(counts @ np.log(counts))

    def independence(self, pair: tuple[str, str], given: tuple[str, ...]) -> tuple[float, int]:
        """The deviance of the pair's independence within slices of `given`, and its df."""
        if (pair, given) not in self._tests:
            self._tests[pair, given] = self._test(pair, given)
        return self._tests[pair, given]

    def _test(self, pair: tuple[str, str], given: tuple[str, ...]) -> tuple[float, int]:
        slices = np.zeros(len(self._counts), dtype=np.intp)
        for name in given:
            slices = self._split(slices, name)
        rows, columns = (self._split(slices, name) for name in pair)

        def free_in_each_slice(lines: Integers) -> Integers:
            slice_of_line = np.empty(lines.max() + 1, dtype=np.intp)
            slice_of_line[lines] = slices
            return np.bincount(slice_of_line) - 1

        df = int(free_in_each_slice(rows) @ free_in_each_slice(columns))
        both, neither, first, second = map(
            self._log_likelihood, (self._split(rows, pair[1]), slices, rows, columns)
        )
        # With no df the deviance is zero, whatever rounding says.
        return (max(2 * (both + neither - first - second), 0.0) if df else 0.0), df

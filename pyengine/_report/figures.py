"""What a figure rests on, in a form that can be added to and taken from another figure's.

The database deals a figure's records into buckets by a hash, and sums each bucket. Two figures that
differ by three records then differ in at most three buckets, however large the table is.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyengine._engines.engine import Engine

Vector = NDArray[np.float64]
BUCKETS = 16**3
_ROUNDING = 1e-12
_ROWS = "_duckdeck_report_rows"
_COPIES = "_duckdeck_report_copies"
_BUCKET = " + ".join(
    f"{16**n} * (instr('0123456789abcdef', substr(key, {n + 1}, 1)) - 1)" for n in range(3)
)
# A sign by the hash keeps a bucket's sum from being the same for any two large sets.
_SIGN = "case when substr(key, 4, 1) < '8' then 1 else -1 end"


@dataclass(frozen=True)
class Figure:
    """A sum over records. `views` has its sums by bucket, in as many of these ways as apply:

    - `own`, `origin`: the weighted amounts, by the record that holds each and that it came from;
    - `plain`, `donors`: the same two without weights, which are all that a count has;
    - `values`: how often each value occurs, which needs neither ids nor equal weights;
    - `marks`: one or minus one for each record's value, so that no outlier sways a regression.
    """

    views: dict[str, Vector]
    total: float = 0
    # The fewer of its records and their distinct origins; None if only the buckets can tell.
    records: int | None = None
    # The distinct donors behind its imputed values.
    donors: int = 0


NOTHING = Figure({}, records=0)


def combined(terms: Sequence[tuple[float, Figure]]) -> Figure:
    """The sum of multiples of figures, in the views that all of them have."""
    terms = [(factor, figure) for factor, figure in terms if figure.views]
    if not terms:
        return NOTHING
    views = {}
    for name in set.intersection(*(set(figure.views) for _, figure in terms)):
        parts = np.array([factor * figure.views[name] for factor, figure in terms])
        views[name] = without_noise(parts.sum(axis=0), np.abs(parts).max())
    return Figure(views, sum(factor * figure.total for factor, figure in terms))


def without_noise(sums: Vector, size: float | Vector) -> Vector:
    return np.where(np.abs(sums) > _ROUNDING * size, sums, 0.0)


def whole_of(parts: Iterable[Figure]) -> Figure:
    """The sum of figures that share no record."""
    parts = list(parts)
    whole = combined([(1, part) for part in parts])
    is_exact = all(part.records is not None and not part.donors for part in parts)
    records = sum(part.records or 0 for part in parts) if is_exact else None
    return Figure(whole.views, whole.total, records)


class Measurer:
    """Makes figures of selects, and traces each imputed value to its donor across the page."""

    def __init__(self, database: Engine, min_count: int) -> None:
        self._database = database
        self._min_count = min_count
        database.keep(_COPIES, "select '' as holder, '' as copied, '' as origin where false")

    def remember_copies(self, select: str) -> None:
        """`select` has the `id`, `value` and `donor` of imputed values. Donors may hold copies."""
        self._database.keep(
            _COPIES,
            f"""
            select holder, copied, min(origin) as origin from (
                select * from {_COPIES} union all
                select cast(s.id as varchar), cast(s.value as varchar),
                    coalesce(c.origin, cast(s.donor as varchar))
                from ({select}) as s left join {_COPIES} as c
                    on c.holder = cast(s.donor as varchar) and c.copied = cast(s.value as varchar)
                where s.donor is not null and s.value is not null
            ) group by holder, copied
            """,
        )

    def counts(self, select: str) -> dict[int, Figure]:
        """`select` has a row for each record that is counted: the number `figure`, and `id`."""
        rows = f"(select figure, md5(cast(id as varchar)) as own from ({select}))"
        return defaultdict(
            lambda: NOTHING,
            {
                n: Figure({"plain": signs, "marks": signs}, int(size.sum()), int(distinct.sum()))
                for n, (distinct, size, signs) in self._sums(rows, "own", "1", _SIGN).items()
            },
        )

    def value_counts(self, select: str) -> dict[int, Figure]:
        """As `counts`, with the `value` by which each record is counted: it may be a donor's."""
        self._keep_traced(f"select *, 1e0 as amount, 1e0 as weight from ({select})")
        return self._figures(is_weighted=False)

    def sums(self, select: str) -> dict[int, Figure]:
        """As `value_counts`, with an `amount` and its `weight`, whose products are summed."""
        self._keep_traced(
            f"select * from ({select}) where amount * weight != 0 and isfinite(amount * weight)"
        )
        return self._figures(is_weighted=True)

    def _keep_traced(self, select: str) -> None:
        self._database.keep(
            _ROWS,
            f"""
            select figure, amount, weight, md5(cast(s.id as varchar)) as own,
                md5(coalesce(c.origin, cast(s.id as varchar))) as origin
            from ({select}) as s left join {_COPIES} as c
                on c.holder = cast(s.id as varchar) and c.copied = cast(s.value as varchar)
            """,
        )

    def _figures(self, is_weighted: bool) -> dict[int, Figure]:
        terms = ("amount * weight", f"amount * {_SIGN}", f"sign(cos(amount)) * {_SIGN}")
        by_origin = self._sums(_ROWS, "origin", *terms[:2])
        by_value = {}
        if is_weighted and self._has_many_values():
            by_value = self._sums(_ROWS, "md5(cast(amount as varchar))", _SIGN)
        copies = f"select figure, count(distinct origin) from {_ROWS} where origin != own"
        donors = dict(self._database.query(f"{copies} group by figure").values)
        figures: dict[int, Figure] = defaultdict(lambda: NOTHING)
        for n, (holders, own, plain, marks) in self._sums(_ROWS, "own", *terms).items():
            origins, origin, plain_origin = by_origin[n]
            views = {"plain": plain, "marks": marks}
            views |= {"own": own, "origin": origin} if is_weighted else {"donors": plain_origin}
            views |= {"values": by_value[n][1]} if by_value else {}
            records = int(min(holders.sum(), origins.sum()))
            figures[n] = Figure(views, float(own.sum()), records, donors.get(n, 0))
        return figures

    def _has_many_values(self) -> bool:
        """With few, as of a flag, sets that share no record would look alike by their values."""
        distinct = self._database.value(f"select count(distinct amount) from {_ROWS}")
        return bool(distinct >= 3 * self._min_count)

    def _sums(self, rows: str, key: str, *terms: str) -> dict[int, Vector]:
        """For each figure, rows of buckets: the count of distinct keys, then each term's sum."""
        sums = ", ".join(f"fsum(cast({term} as double))" for term in terms)
        found = self._database.query(
            f"select figure, {_BUCKET}, count(distinct key), {sums} "
            f"from (select *, {key} as key from {rows}) group by 1, 2"
        ).values
        table = np.array(found, dtype=float).reshape(-1, 3 + len(terms))
        figures, places = np.unique(table[:, 0].astype(int), return_inverse=True)
        buckets = np.zeros((len(figures), 1 + len(terms), BUCKETS))
        buckets[places, :, table[:, 1].astype(int)] = table[:, 2:]
        return dict(zip(figures.tolist(), buckets, strict=True))

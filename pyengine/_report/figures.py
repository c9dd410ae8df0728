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
from pyengine._engines.names import is_number

Vector = NDArray[np.float64]
BUCKETS = 16**3
_ROUNDING = 1e-12
_ROWS = "_duckdeck_report_rows"
_COPIES = "_duckdeck_report_copies"
_BUCKET = " + ".join(
    f"{16**n} * (instr('0123456789abcdef', substr(digits, {n + 1}, 1)) - 1)" for n in range(3)
)
# A sign by the hash keeps a bucket's sum from being the same for any two large sets.
_SIGN = "case when substr(digest, 4, 1) < '8' then 1 else -1 end"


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
        for kind in ("double", "varchar"):
            columns = f"'' as holder, cast(null as {kind}) as copied, '' as origin"
            database.keep(f"{_COPIES}_{kind}", f"select {columns} where false")

    def _kind(self, select: str) -> str:
        """The type that values are compared in, whatever that of their column."""
        [value] = self._database.columns(f"select value from ({select})")
        return "double" if is_number(value.dtype) or value.dtype == "BOOLEAN" else "varchar"

    def _beside_copies(self, select: str, record: str, kind: str) -> str:
        return f"""({select}) as s left join {_COPIES}_{kind} as c
            on c.holder = cast(s.{record} as varchar) and c.copied = cast(s.value as {kind})"""

    def remember_copies(self, selects: Sequence[str]) -> None:
        """Each has the `id`, `value` and `donor` of imputed values. Donors may hold copies."""
        by_kind = defaultdict(list)
        for select in selects:
            kind = self._kind(select)
            by_kind[kind].append(
                f"select id, cast(value as {kind}) as value, donor from ({select})"
            )
        for kind, own in by_kind.items():
            self._database.keep(
                f"{_COPIES}_{kind}",
                f"""
                select holder, copied, min(origin) as origin from (
                    select * from {_COPIES}_{kind} union all
                    select cast(s.id as varchar), s.value,
                        coalesce(c.origin, cast(s.donor as varchar))
                    from {self._beside_copies(" union all ".join(own), "donor", kind)}
                ) group by holder, copied
                """,
            )

    def counts(self, select: str) -> dict[int, Figure]:
        """`select` has a row for each record that is counted: the number `figure`, and `id`."""
        figures: dict[int, Figure] = defaultdict(lambda: NOTHING)
        for n, (records, size, signs) in self._sums(f"({select})", "id", "1", "1").items():
            views = {"plain": signs, "marks": signs}
            figures[n] = Figure(views, int(size.sum()), int(records.sum()))
        return figures

    def value_counts(self, select: str) -> dict[int, Figure]:
        """As `counts`, with the `value` by which each record is counted: it may be a donor's."""
        return self._figures(f"select *, 1e0 as amount, 1e0 as weight from ({select})", False)

    def sums(self, select: str) -> dict[int, Figure]:
        """As `value_counts`, with an `amount` and its `weight`, whose products are summed."""
        rows = f"select * from ({select}) where amount * weight != 0 and isfinite(amount * weight)"
        return self._figures(rows, True)

    def shares(self, select: str) -> dict[int, Figure]:
        """As `counts`, with a weighted `amount`, for figures that may all have the same records."""
        found = self._sums(f"({select}) where amount != 0", "id", "amount")
        return {
            n: Figure({"own": own}, float(own.sum()), int(records.sum()))
            for n, (records, own) in found.items()
        }

    def _figures(self, select: str, is_weighted: bool) -> dict[int, Figure]:
        self._database.keep(
            _ROWS,
            "select figure, amount, weight, s.id, c.origin as donor "
            f"from {self._beside_copies(select, 'id', self._kind(select))}",
        )
        copies = f"select figure, count(distinct donor) from {_ROWS} group by figure"
        donors = dict(self._database.query(copies).values)
        terms = ("amount * weight", "amount", "sign(cos(amount))")
        by_holder = by_origin = self._sums(_ROWS, "id", *terms)
        if any(donors.values()):
            by_origin = self._sums(_ROWS, "coalesce(donor, cast(id as varchar))", *terms[:2])
        # With few values, as of a flag, sets that share no record would look alike by them.
        has_values = is_weighted and 3 * self._min_count <= self._database.value(
            f"select count(distinct amount) from {_ROWS}"
        )
        by_value = self._sums(_ROWS, "amount", "1", "1") if has_values else {}
        figures: dict[int, Figure] = defaultdict(lambda: NOTHING)
        for n, (holders, own, plain, marks) in by_holder.items():
            origins, origin, plain_origin = by_origin[n][:3]
            views = {"plain": plain, "marks": marks}
            views |= {"own": own, "origin": origin} if is_weighted else {"donors": plain_origin}
            views |= {"values": by_value[n][2]} if by_value else {}
            records = int(min(holders.sum(), origins.sum()))
            figures[n] = Figure(views, float(own.sum()), records, donors[n])
        return figures

    def _sums(self, rows: str, key: str, *terms: str) -> dict[int, Vector]:
        """By figure and bucket: the distinct keys, the first term, and the rest with signs."""
        names = [f"term_{n}" for n in range(len(terms))]
        by_key = ", ".join(
            f"fsum(cast({term} as double)) as term_{n}" for n, term in enumerate(terms)
        )
        signs = ["", *[f" * {_SIGN}"] * len(terms)]
        signed = ", ".join(f"fsum(term_{n}{signs[n]}) as term_{n}" for n in range(len(terms)))
        found = self._database.query(
            f"""
            select figure, {_BUCKET}, records, {", ".join(names)} from (
                select figure, substr(digest, 1, 3) as digits, count(*) as records, {signed}
                from (
                    select *, md5(cast(key as varchar)) as digest
                    from (select figure, {key} as key, {by_key} from {rows} group by 1, 2)
                ) group by 1, 2
            )
            """
        ).values
        table = np.array(found, dtype=float).reshape(-1, 3 + len(terms))
        figures, places = np.unique(table[:, 0].astype(int), return_inverse=True)
        buckets = np.zeros((len(figures), 1 + len(terms), BUCKETS))
        buckets[places, :, table[:, 1].astype(int)] = table[:, 2:]
        return dict(zip(figures.tolist(), buckets, strict=True))

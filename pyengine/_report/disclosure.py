"""Decides which figures the page may show, given those that it shows already."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyengine._errors import DuckdeckError
from pyengine._report.figures import (
    BUCKETS,
    NOTHING,
    Figure,
    Vector,
    combined,
    whole_of,
    without_noise,
)

HIDDEN = "hidden"
_WEIGHTED = ("own", "origin")
_BUCKETS_TRIED_FIRST = 128


def is_small(count: float | None, least: int) -> bool:
    return 0 < (count or 0) < least


@dataclass(eq=False)
class _Entry:
    figure: Figure
    is_shown: bool


class _Stack:
    """A matrix that grows by rows."""

    def __init__(self, width: int = BUCKETS) -> None:
        self._room = np.zeros((16, width))
        self.rows = self._room[:0]

    def add(self, row: Vector) -> None:
        count = len(self.rows)
        if count == len(self._room):
            self._room = np.concatenate([self._room, np.zeros(self._room.shape)])
        self._room[count] = row
        self.rows = self._room[: count + 1]


class _Topic:
    """Figures of one quantity, shown or not, some of which may add up to another."""

    def __init__(self) -> None:
        self._entries: list[_Entry] = []
        self._marks = _Stack()
        self._inverse_gram = np.zeros((0, 0))

    def relate(self, entry: _Entry) -> list[tuple[int, _Entry]]:
        """Whole multiples of the entry and of earlier ones that come nearest to cancelling."""
        marks = entry.figure.views["marks"]
        # These products are too small to gain from the threads that `@` would start.
        overlaps = np.einsum("ij,j", self._marks.rows, marks)
        factors = np.einsum("ij,j", self._inverse_gram, overlaps)
        whole_factors = np.rint(factors).astype(int).tolist()
        terms = [(-n, other) for n, other in zip(whole_factors, self._entries, strict=True) if n]
        unexplained = marks @ marks - overlaps @ factors
        if unexplained > 1e-3 + 1e-9 * (marks @ marks):
            edge = np.append(-factors, 1)
            self._inverse_gram = (
                np.pad(self._inverse_gram, (0, 1)) + np.outer(edge, edge) / unexplained
            )
            self._marks.add(marks)
            self._entries.append(entry)
        return [(1, entry), *terms]


class Guard:
    """A figure is safe if it rests on no record, or on `least` that no one record dominates.

    It is shown if it is safe, and so are its sum with and difference from every figure that a
    reader knows, and what is left of it once the shown figures of its topic are taken away.
    """

    def __init__(self, least: int, dominance: float) -> None:
        if least < 2:
            raise DuckdeckError("--min-count must be 2 or more, or a cell could be one record.")
        if not 0 <= dominance <= 100:
            raise DuckdeckError("--dominance must be a percentage from 0 to 100.")
        self.least = least
        self.dominance = dominance
        self._share = dominance / 100
        self._topics: dict[str, _Topic] = defaultdict(_Topic)
        # By view: what a reader knows, and the number of buckets, sum and peak of each.
        self._known: dict[str, _Stack] = defaultdict(_Stack)
        self._extents: dict[str, _Stack] = defaultdict(lambda: _Stack(3))
        self._counts: list[_Entry] = []

    def admits(self, topic: str, figure: Figure) -> bool:
        return bool(self.screen(topic, {0: figure}))

    def screen(
        self, topic: str, parts: Mapping[int, Figure], withheld: Collection[int] = ()
    ) -> set[int]:
        """Which parts of one whole may be shown. The smallest are given up to cover the unsafe."""
        own = {
            n: _Entry(part, n not in withheld and self.is_safe(part)) for n, part in parts.items()
        }
        entries = [entry for entry in own.values() if entry.figure.views]
        entries.sort(key=lambda entry: (entry.is_shown, -abs(entry.figure.total)))
        related = self._topics[topic.lower()]
        if entries[1:]:
            # The last part then meets all the others, and so their sum is checked too.
            related.relate(_Entry(whole_of(parts.values()), False))
        for entry in entries:
            entry.is_shown = entry.is_shown and self._differs_safely(entry.figure)
            self._cover(related.relate(entry), entries)
            if entry.is_shown:
                self._learn(entry.figure)
        self._counts += [entry for entry in entries if "own" not in entry.figure.views]
        return {n for n, entry in own.items() if entry.is_shown}

    def screen_shares(self, parts: Mapping[int, Figure], withheld: Collection[int]) -> set[int]:
        """As `screen`, for parts that share records, and whose whole is taken to be known."""
        own = {
            n: _Entry(part, n not in withheld and self.is_safe(part) and self._differs_safely(part))
            for n, part in parts.items()
        }
        whole = _Entry(whole_of(parts.values()), True)
        self._cover([(1, whole), *((-1, entry) for entry in own.values())], list(own.values()))
        shown = {n for n, entry in own.items() if entry.is_shown}
        for n in shown:
            self._learn(parts[n])
        return shown

    def counts(
        self, topic: str, parts: Mapping[int, Figure], size: int, withheld: Collection[int] = ()
    ) -> list[int | str]:
        """The first `size` parts of one whole, as the cells of a table."""
        figures = {n: parts.get(n, NOTHING) for n in range(size)}
        shown = self.screen(topic, figures, withheld)
        return [round(part.total) if n in shown else HIDDEN for n, part in figures.items()]

    def count_text(self, topic: str, count: Figure) -> str:
        return f"{count.total:,.0f}" if self.admits(topic, count) else self._vaguely(count.total)

    def loose_count_text(self, count: int) -> str:
        """For a count whose records are unknown: exact only if it is close to no other."""
        near = [e for e in self._counts if abs(e.figure.total - count) < self.least]
        same = [entry.is_shown for entry in near if entry.figure.total == count]
        if is_small(count, self.least) or (near and not (same and all(same))):
            return self._vaguely(count)
        self._counts.append(_Entry(Figure({}, count), True))
        return f"{count:,}"

    def _vaguely(self, count: float) -> str:
        return f"fewer than {self.least:,}" if is_small(count, self.least) else "some"

    def is_safe(self, figure: Figure) -> bool:
        is_counted = figure.records is not None
        return not is_small(figure.records, self.least) and all(
            self._are_safe(name, sums[None], is_counted) for name, sums in _checked(figure)
        )

    def spread_is_safe(self, figure: Figure, std_error: float) -> bool:
        """A standard error sums squares, so a record may dominate it and not the total."""
        for name in _WEIGHTED if self._share and figure.views else ():
            sums = figure.views[name][figure.views[name] != 0]
            *rest, _, first = np.sort(np.append(np.abs(sums - np.median(sums)), [0, 0]))
            is_dominant = np.hypot(first, np.linalg.norm(rest)) < (1 + self._share) * first
            # A smaller error shows that the record was taken with certainty, and is not in it.
            if is_dominant and std_error > self._share * first:
                return False
        return True

    def _are_safe(self, view: str, rows: Vector, is_counted: bool = False) -> bool:
        sizes = np.abs(rows)
        records = sizes.sum(axis=1) if view == "values" else np.count_nonzero(sizes, axis=1)
        if not is_counted and np.any((records > 0) & (records < self.least)):
            return False
        if view not in _WEIGHTED:
            return True
        # The p% rule: the second largest could estimate the largest to within the rest.
        sizes = np.partition(sizes, -2, axis=1)
        return bool(np.all(sizes[:, :-2].sum(axis=1) >= self._share * sizes[:, -1]))

    def _differs_safely(self, figure: Figure) -> bool:
        for name, sums in _checked(figure):
            others = self._known[name].rows[self._may_be_close(name, sums)]
            others = others[others[:, sums != 0].any(axis=1)]
            peaks = np.abs(others).max(axis=1, keepdims=True)
            for sign in (1, -1):
                if not self._are_safe(name, without_noise(others + sign * sums, peaks)):
                    return False
        return True

    def _may_be_close(self, view: str, sums: Vector) -> NDArray[np.intp]:
        """Rules out the known figures that their extents, or a few buckets, show to be far off."""
        sizes = np.abs(sums)
        counts, masses, peaks = self._extents[view].rows.T
        peaks = peaks + sizes.max()
        # A difference of more than this cannot be dominated by its two largest.
        ample = peaks * (2 + self._share) * bool(view in _WEIGHTED and self._share)
        [near] = np.nonzero(
            (abs(counts - np.count_nonzero(sizes)) < self.least)
            | (abs(masses - sizes.sum()) < ample)
        )
        largest = np.argpartition(-sizes, _BUCKETS_TRIED_FIRST)[:_BUCKETS_TRIED_FIRST]
        gaps = np.abs(self._known[view].rows[np.ix_(near, largest)]) - sizes[largest]
        gaps = np.abs(without_noise(gaps, peaks[near, None]))
        is_far = (np.count_nonzero(gaps, axis=1) >= self.least) & (gaps.sum(axis=1) >= ample[near])
        return np.compress(~is_far, near)

    def _cover(self, terms: list[tuple[int, _Entry]], movable: list[_Entry]) -> None:
        """Hides the smallest of the `movable` terms, until the shown ones add up safely."""
        while terms[1:] and (shown := [(n, entry) for n, entry in terms if entry.is_shown]):
            rest = combined([(n, entry.figure) for n, entry in shown])
            if self.is_safe(rest) and self._differs_safely(rest):
                if shown[1:]:
                    self._learn(rest)
                return
            candidates = [entry for _, entry in shown if entry in movable]
            if not candidates:
                return
            min(candidates, key=lambda entry: abs(entry.figure.total)).is_shown = False

    def _learn(self, figure: Figure) -> None:
        for name, sums in _checked(figure):
            sizes = np.abs(sums)
            self._known[name].add(sums)
            self._extents[name].add(np.array([np.count_nonzero(sizes), sizes.sum(), sizes.max()]))


def _checked(figure: Figure) -> list[tuple[str, Vector]]:
    return [(name, sums) for name, sums in figure.views.items() if name != "marks" and sums.any()]

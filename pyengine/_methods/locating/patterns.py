"""What Python works out for the patterns of a round, as small tables for the database."""

from collections.abc import Sequence
from hashlib import sha256
from math import fsum
from typing import Any

from pyengine._engines.names import Relation
from pyengine._jobs.job import Job
from pyengine._methods.locating.covers import cheapest_covers
from pyengine._methods.rules.atoms import columns_of
from pyengine._methods.rules.implied import Implications, merged, places
from pyengine._methods.rules.program import TooHard
from pyengine._methods.rules.records import TERM_COLUMNS, Terms, gaps_in, numbers_in, upload

# These stand in the place of a cover.
TOO_HARD, INFEASIBLE = -1, -2
# In the place of a conflict: the cover may do, but only the solver can tell.
_UNSURE = -1
_REASONS = {TOO_HARD: "too_hard", INFEASIBLE: "infeasible"}
Gaps = tuple[int, int, int]


class _Numbered(list[Any]):
    """Gives each new item the next number."""

    def __init__(self, items: Sequence[Any] = ()) -> None:
        super().__init__(items)
        self._numbers = {item: number for number, item in enumerate(items)}

    def number(self, item: object) -> int:
        if item not in self._numbers:
            self._numbers[item] = len(self)
            self.append(item)
        return self._numbers[item]


class Patterns:
    def __init__(
        self,
        implied: Implications,
        conflicts: Sequence[int],
        ranges: Sequence[tuple[float, float]],
        varying: Sequence[int],
    ) -> None:
        """`ranges` has each column's least and greatest cost, which `varying` ones take by row."""
        self.implied, self.conflicts = implied, _Numbered(conflicts)
        self._lows, self._highs = [low for low, _ in ranges], [high for _, high in ranges]
        self._varying = sum(1 << place for place in varying)
        self._covers, self._choices, self._terms = _Numbered(), _Numbered(), Terms(implied)
        self._offers: dict[frozenset[int], list[tuple[int, int, float]]] = {}
        self._tests: dict[tuple[int, int], tuple[int, bool, list[tuple[Any, ...]]]] = {}

    def choice(self, gaps: Gaps, cover: int) -> int:
        return self._choices.number((gaps, cover))

    def listed(self) -> list[tuple[int, str, str]]:
        """The rows of the result for each choice. No column has an empty name."""
        rows = []
        for number, ((nulls, forced, _), cover) in enumerate(self._choices):
            cells = {"missing": nulls, "forced": forced, "inconsistent": max(cover, 0)}
            rows += [(number, n, why) for why in cells for n in self.implied.names(cells[why])]
            rows += [(number, "", _REASONS[cover])] if cover < 0 else []
        return rows

    def offers(self, job: Job, patterns: Sequence[str]) -> dict[str, Relation]:
        """A pattern falls into parts that share no column. Each part is offered its covers."""
        parts, rows = _Numbered(), []
        for pattern in patterns:
            sets = {self.conflicts[number] for number in numbers_in(pattern)}
            for union in merged(sets):
                part = frozenset(mask for mask in sets if mask & union or mask == union)
                rows.append((pattern, parts.number(part)))
        offers = [(n, *offer) for n, part in enumerate(parts) for offer in self._offered(part)]
        types = {"_part": "i8", "_cover": "i8", "_salt": "i8", "_cost": "f8"}
        tables = {
            "parts": upload(job, {"_failed": "U", "_part": "i8"}, rows),
            "offers": upload(job, types, offers),
        }
        if self._varying:
            covers = {offer[1] for offer in offers if offer[1] >= 0}
            priced = [
                (n, place) for n in covers for place in places(self._covers[n] & self._varying)
            ]
            tables["priced"] = upload(job, {"_cover": "i8", "_column": "i4"}, priced)
        return tables

    def _offered(self, part: frozenset[int]) -> list[tuple[int, int, float]]:
        """Each cover's number, a salt for its draw, and the cost of its fixed-cost columns."""
        if part not in self._offers:
            try:
                self._offers[part] = [
                    (
                        self._covers.number(cover),
                        int.from_bytes(sha256(b"%x" % cover).digest()[:4]) >> 2,
                        fsum(self._lows[place] for place in places(cover & ~self._varying)),
                    )
                    for cover in cheapest_covers(list(part), self._lows, self._highs)
                ] or [(INFEASIBLE, 0, 0.0)]
            except TooHard:
                self._offers[part] = [(TOO_HARD, 0, 0)]
        return self._offers[part]

    def tests(self, job: Job, drawn: Sequence[tuple[Any, ...]]) -> dict[str, Relation]:
        """Each drawn choice with its groups of linked columns, and each group's implied rules."""
        choices, used = [], {}
        # Two patterns may come to one choice, whose terms must not be added twice.
        uses: set[tuple[int, int]] = set()
        for gaps_text, covers_text in drawn:
            gaps, numbers = gaps_in(gaps_text), numbers_in(covers_text)
            lowest = min(numbers, default=0)
            cover = lowest if lowest < 0 else sum(self._covers[number] for number in numbers)
            choice, is_unsure = self.choice(gaps, cover), cover == TOO_HARD
            free = 0 if cover < 0 else cover | gaps[0] | gaps[1]
            for group in self.implied.groups(free, gaps[2]):
                number, is_beyond, rows = self._tests_of(group, gaps[2])
                is_unsure |= is_beyond
                used[number] = rows
                uses.add((choice, number))
            choices.append((gaps_text, covers_text, choice, is_unsure))
        types = {"_gaps": "U", "_covers": "U", "_choice": "i8", "_is_unsure": "?"}
        heads = {"_group": "i8", "_test": "i8", "_conflict": "i8"}
        return {
            "choices": upload(job, types, choices),
            "uses": upload(job, {"_choice": "i8", "_group": "i8"}, sorted(uses)),
            "terms": upload(job, heads | TERM_COLUMNS, [r for rows in used.values() for r in rows]),
        }

    def _tests_of(self, group: int, coded: int) -> tuple[int, bool, list[tuple[Any, ...]]]:
        """The group's number, whether every record is left to the solver, and the tests' terms."""
        if (group, coded) not in self._tests:
            tests, number = self.implied.tests(group, coded), len(self._tests)
            masks = [self.implied.mask(columns_of(clause)) for clause in tests.needed]
            conflicts = [*map(self.conflicts.number, masks), *[_UNSURE] * len(tests.enough)]
            clauses = [*tests.needed, *tests.enough]
            rows = [
                (number, test, conflict, *term)
                for test, (clause, conflict) in enumerate(zip(clauses, conflicts, strict=True))
                for term in self._terms.of(clause)
            ]
            self._tests[group, coded] = number, () in clauses, rows
        return self._tests[group, coded]

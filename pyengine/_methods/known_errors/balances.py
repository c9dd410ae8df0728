"""The equalities among the rules. Only they are exact enough to betray an error's cause."""

from collections import deque
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from pyengine._methods.rules.atoms import Linear
from pyengine._methods.rules.formulas import leaves
from pyengine._methods.rules.rule_set import Rule, RuleSet

# The search for ways to take up a rounding difference. What it misses is left for locating.
_MAX_MOVED, _MAX_TRIED, _MAX_CHAINS = 4, 200, 8


@dataclass(frozen=True)
class Balance:
    """sum(coefficient * column) is within `slack` of `centre`."""

    rule: Rule
    terms: dict[str, int]
    centre: Fraction
    slack: Fraction

    def is_total(self, column: str) -> bool:
        """Whether it stands alone on its side, against several."""
        sides = [each > 0 for each in self.terms.values()]
        return len(sides) > 2 and sides.count(self.terms[column] > 0) == 1

    @property
    def is_plain_sum(self) -> bool:
        return all(abs(each) == 1 for each in self.terms.values())


def balances_of(rules: RuleSet, numbers: Collection[str]) -> list[Balance]:
    found: dict[object, Balance] = {}
    for rule in rules.usable:
        atoms = [
            atom
            for atom in leaves(rule.formula)
            if isinstance(atom, Linear)
            and atom.terms[1:]
            and all(c in numbers for c in atom.columns)
        ]
        floors = {
            tuple((name, -each) for name, each in atom.terms): -atom.bound
            for atom in atoms
            if atom.operator == "<="
        }
        for atom in atoms:
            low = atom.bound if atom.operator == "=" else floors.get(atom.terms)
            if low is not None and low <= atom.bound and atom.terms[0][1] > 0:
                centre, slack = (atom.bound + low) / 2, (atom.bound - low) / 2
                # A rule that is written twice is no second witness.
                key = (atom.terms, centre, slack, rule.formula)
                found.setdefault(key, Balance(rule, dict(atom.terms), centre, slack))
    return list(found.values())


def linked(column: str, balances: Sequence[Balance]) -> frozenset[str]:
    """The columns that sums tie to this one, and which are therefore in its units."""
    group, size = {column}, 0
    while size < len(group):
        size = len(group)
        for balance in balances:
            if not group.isdisjoint(balance.terms):
                group.update(balance.terms)
    return frozenset(group)


def rounding_moves(balances: Sequence[Balance]) -> Iterator[tuple[int, dict[str, int]]]:
    """For each plain sum, by its place: changes of columns that raise it by 1.

    A move is one column alone, or a chain that leaves every other sum as it was.
    """
    places: dict[str, list[int]] = {}
    for place, balance in enumerate(balances):
        for column in balance.terms:
            places.setdefault(column, []).append(place)

    def chains(start: int, first: dict[str, int]) -> Iterator[dict[str, int]]:
        queue = deque([(first, {start})])
        for _ in range(_MAX_TRIED):
            if not queue:
                return
            move, settled = queue.popleft()
            shifts = {
                place: sum(balances[place].terms.get(name, 0) * by for name, by in move.items())
                for column in move
                for place in places[column]
                if place not in settled
            }
            upset = next((place for place, shift in shifts.items() if shift), None)
            if upset is None:
                yield move
            elif len(move) < _MAX_MOVED and abs(shifts[upset]) == 1:
                for column, each in balances[upset].terms.items():
                    if abs(each) == 1 and column not in move and settled.isdisjoint(places[column]):
                        queue.append((move | {column: -shifts[upset] * each}, settled | {upset}))

    for place, balance in enumerate(balances):
        for column, each in balance.terms.items() if balance.is_plain_sum else ():
            yield place, {column: each}
            if places[column][1:]:
                yield from ((place, m) for m in islice(chains(place, {column: each}), _MAX_CHAINS))

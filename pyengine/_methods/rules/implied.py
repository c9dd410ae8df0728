"""The implied rules of each group of linked free columns, derived once."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from pyengine._methods.rules.atoms import Clause, columns_of
from pyengine._methods.rules.elimination import Eliminator
from pyengine._methods.rules.program import TooHard
from pyengine._methods.rules.rule_set import RuleSet


def places(mask: int) -> Iterator[int]:
    """A set of columns is an integer, with a bit for each one's place."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def merged(masks: Iterable[int]) -> list[int]:
    """The unions of the sets that overlap."""
    groups: list[int] = []
    for mask in masks:
        apart = [group for group in groups if not group & mask]
        groups = [*apart, mask | sum(group for group in groups if group & mask)]
    return groups


@dataclass(frozen=True)
class Tests:
    """A record that fails one of `needed` has no solution. One that passes `enough` too has one."""

    needed: list[Clause]
    enough: list[Clause]


class Implications:
    def __init__(self, rules: RuleSet) -> None:
        self.rules, self.columns = rules, rules.columns
        self._bits = {name: 1 << place for place, name in enumerate(self.columns)}
        self._systems: dict[int, tuple[list[tuple[Clause, int]], list[int]]] = {}

    def mask(self, names: Iterable[str]) -> int:
        return sum(self._bits[name] for name in set(names))

    def names(self, mask: int) -> list[str]:
        return [self.columns[place] for place in places(mask)]

    def _system(self, coded: int) -> tuple[list[tuple[Clause, int]], list[int]]:
        """The clauses that apply, each with its columns; and each column's neighbours in them."""
        if coded not in self._systems:
            clauses = [(c, self.mask(columns_of(c))) for c in self.rules.clauses(self.names(coded))]
            neighbours = [0] * len(self.columns)
            for mask in {mask for _, mask in clauses}:
                for place in places(mask):
                    neighbours[place] |= mask
            self._systems[coded] = clauses, neighbours
        return self._systems[coded]

    def groups(self, free: int, coded: int) -> Iterator[int]:
        """The free columns, in sets that share no clause."""
        neighbours = self._system(coded)[1]
        while free:
            group, reached = 0, free & -free
            while new := reached & ~group:
                group = reached
                for place in places(new):
                    reached |= neighbours[place] & free
            yield group
            free ^= group

    def clauses(self, group: int, coded: int) -> list[Clause]:
        return [clause for clause, mask in self._system(coded)[0] if mask & group]

    def tests(self, group: int, coded: int) -> Tests:
        """Where the implied rules are too many, nothing is needed and nothing is enough."""
        clauses, names = self.clauses(group, coded), self.names(group)
        eliminator, needed = Eliminator(self.rules.variables), []
        try:
            needed = eliminator.without(clauses, names)
            if eliminator.is_exact:
                return Tests(needed, [])
            enough = Eliminator(self.rules.variables, is_cautious=True).without(clauses, names)
        except TooHard:
            return Tests(needed, [()])
        known = set(needed)
        return Tests(needed, [clause for clause in enough if clause not in known])

"""The cheapest change to one record, by a mixed-integer program that is scaled and rechecked.

The program is a little looser than the rules, so its answer is never too dear. An answer that
fails the recheck yields a set of columns of which one must change, and the program runs again.
"""

from collections.abc import Collection, Mapping, Sequence
from math import inf, prod
from random import Random
from typing import Any

import numpy as np

from pyengine._methods.rules.atoms import Atom, Clause, Linear, Value, Variables
from pyengine._methods.rules.consistency import grown
from pyengine._methods.rules.program import Budget, highs
from pyengine._methods.rules.solver import solve

_SLACK = 2e-6
# What a program of this kind counts for, beside its nodes.
_WORK = 10


def cheapest_change(
    clauses: Sequence[Clause],
    variables: Variables,
    record: Mapping[str, Value],
    gaps: Sequence[str],
    costs: Mapping[str, float],
    conflicts: Sequence[Collection[str]],
    draw: int,
    budget: Budget,
) -> list[str] | None:
    """The columns to change beside the `gaps`, of those that have `costs`. None if none will do.

    A column of each of the `conflicts` is known to need a change. Raises TooHard.
    """

    def can_pass(names: list[str]) -> bool:
        return solve(clauses, variables, record, [*gaps, *names], budget) is not None

    if not costs:
        return [] if can_pass([]) else None
    # A nudge too small to outweigh a real difference settles the ties.
    least = min(filter(None, costs.values()), default=1)
    nudged = {
        name: max(1e3 * min(cost / least, 1e9), 1e-2) + 2e-3 * Random(f"{draw}/{name}").random()
        for name, cost in costs.items()
    }
    model, cuts = _Model(nudged), list(conflicts)
    model.add_rules(clauses, variables, record, gaps)
    has_rules = True
    while True:
        for cut in cuts:
            model.require({name: 1 for name in cut if name in costs}, 1, inf)
        chosen = model.solve(budget)
        if chosen is None and has_rules and can_pass(list(costs)):
            # A value must move further than the program allowed. The cuts alone know no bounds.
            model, cuts, has_rules = _Model(nudged), list(conflicts), False
            continue
        if chosen is None or can_pass(chosen):
            return chosen
        more = sorted(costs.keys() - set(chosen))
        cuts = [costs.keys() - set(grown(chosen, more, lambda names: not can_pass(names)))]


class _Model:
    """An unknown is known by any key. A column's name stands for whether it changes."""

    def __init__(self, costs: Mapping[str, float]) -> None:
        self.costs = costs
        self.places: dict[object, int] = {name: place for place, name in enumerate(costs)}
        # The unknowns that run from -1 to 1. The others are 0 or 1.
        self.moves: set[object] = set()
        self.cells: list[tuple[int, int, float]] = []
        self.limits: list[tuple[float, float]] = []

    def require(self, terms: Mapping[Any, float], low: float, high: float) -> None:
        for key, each in terms.items():
            self.cells.append(
                (len(self.limits), self.places.setdefault(key, len(self.places)), each)
            )
        self.limits.append((low, high))

    def add_rules(
        self,
        clauses: Sequence[Clause],
        variables: Variables,
        record: Mapping[str, Any],
        gaps: Sequence[str],
    ) -> None:
        atoms = dict.fromkeys(atom for clause in clauses for atom in clause)
        rooms = {
            atom: float(atom.bound) - sum(c * (record[name] or 0.0) for name, c in atom.terms)
            for atom in atoms
            if isinstance(atom, Linear)
        }
        reach, free = _reach(rooms), {*gaps, *self.costs}
        for name in sorted(free):
            if categories := variables[name].categories:
                self.require({(name, "is", value): 1 for value in categories}, 1, 1)
                if name in self.costs:
                    self.require({name: 1, (name, "is", record[name]): 1}, 1, inf)
                continue
            self.moves.add((name, "moves"))
            for sign in (1, -1) if name in self.costs else ():
                self.require({name: 1, (name, "moves"): sign}, 0, inf)
        certain: set[Atom] = {clause[0] for clause in clauses if len(clause) == 1}
        for clause in clauses:
            if certain.isdisjoint(clause):
                self.require(dict.fromkeys(clause, 1), 1, inf)
        for atom in atoms:
            if not isinstance(atom, Linear):
                name = atom.column
                allowed = filter(atom.allows, variables[name].categories) if name in free else ()
                held = name not in free and atom.allows(record[name])
                terms: dict[object, float] = {(name, "is", value): -1 for value in allowed}
                self._when(atom in certain, atom, terms, held - 1)
                continue
            scale = max(abs(each) for _, each in atom.terms)
            noise = atom.margin(variables) + sum(
                abs(c * (record[n] or 0)) * variables[n].relative_noise for n, c in atom.terms
            )
            for sign in (1, -1) if atom.operator == "=" else (1,):
                terms = {(n, "moves"): sign * c / scale for n, c in atom.terms if n in free}
                room = (sign * rooms[atom] + noise) / scale / reach
                self._when(atom in certain, atom, terms, room + _SLACK)

    def _when(self, is_certain: bool, atom: Atom, terms: dict[object, float], high: float) -> None:
        """The terms add up to at most `high`, if the atom is to hold."""
        most = sum(map(abs, terms.values())) - high
        if is_certain and most > 0:
            self.require(terms, -inf, high)
        elif most > 0:
            self.require({**terms, atom: most}, -inf, high + most)

    def solve(self, budget: Budget) -> list[str] | None:
        from scipy.sparse import csc_array

        budget.spend(_WORK)
        self.require({next(iter(self.costs)): 1}, 0, 1)
        rows, places, values = map(np.array, zip(*self.cells, strict=True))
        shape = len(self.limits), len(self.places)
        matrix = csc_array((values, (rows.astype("i4"), places.astype("i4"))), shape, float)
        costs = np.zeros(shape[1])
        costs[: len(self.costs)] = list(self.costs.values())
        moves = np.array([key in self.moves for key in self.places], float)
        found = highs(budget, costs, matrix, np.array(self.limits).T, 1 - moves, (-moves, 1))
        return None if found is None else [n for n in self.costs if found[self.places[n]] > 0.5]


def _reach(rooms: Mapping[Linear, float]) -> float:
    """How far a value may need to move: by all that is amiss, passed on through the ratios."""
    amiss, ratios = 1.0, [1.0]
    for atom, room in rooms.items():
        sizes = [abs(each) for _, each in atom.terms]
        amiss += (abs(room) if atom.operator == "=" else max(-room, 0)) / min(sizes)
        ratios.append(max(sizes) / min(sizes))
    return 4 * amiss * prod(ratios) if prod(ratios) < 1e12 else 4e12 * amiss

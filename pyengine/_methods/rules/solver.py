"""Values for one record that pass the rules, by SciPy's HiGHS.

No large constant stands for "either or" here. A program holds only the atoms that must be true,
and a clause that its answer breaks is branched on. Every answer is checked as SQL would check it.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from numbers import Integral

from pyengine._errors import DuckdeckError
from pyengine._methods.rules.atoms import (
    Atom,
    Clause,
    Linear,
    Member,
    Value,
    Variables,
    columns_of,
    holds,
)
from pyengine._methods.rules.program import Budget, Program, TooHard
from pyengine._methods.rules.rule_set import RuleSet

MAX_WORK = 10_000


def require_max_work(max_work: object) -> None:
    if (
        isinstance(max_work, bool)
        or not isinstance(max_work, Integral)
        or not 0 <= int(max_work) < 2**31 - 1
    ):
        raise DuckdeckError(
            f"max_work must be a whole number from 0 to 2 billion, not {max_work!r}."
        )


def nearest(
    rules: RuleSet,
    record: Mapping[str, Value],
    free: Collection[str],
    weights: Mapping[str, float] | None = None,
    coded: Collection[str] = (),
    max_work: int = MAX_WORK,
) -> dict[str, Value] | None:
    """Values for the `free` columns that pass the usable rules; None if there are none.

    They are the nearest to the record's own, by the sum of weight * |change|, where a changed
    category counts as 1. A free column that is null may go anywhere, and keeps near 0. Every other
    column needs a value, but for the `coded` ones, which hold kept missing codes. The tolerance is
    used only if the rules cannot be met exactly. A text column comes back as None if only a value
    that no rule names will do. Raises TooHard after `max_work` nodes of search.
    """
    budget, clauses = Budget(max_work), rules.clauses(coded)
    free = [name for name in free if name in rules.variables]
    if rules.tolerance:
        # A rule that no free column is in keeps its tolerance.
        moved = [c for c in rules.exact.clauses(coded) if not columns_of(c).isdisjoint(free)]
        if found := solve([*clauses, *moved], rules.variables, record, free, budget, weights or {}):
            return found
    return solve(clauses, rules.variables, record, free, budget, weights or {})


def solve(
    clauses: Iterable[Clause],
    variables: Variables,
    record: Mapping[str, Value],
    free: Collection[str],
    budget: Budget,
    weights: Mapping[str, float] | None = None,
) -> dict[str, Value] | None:
    """As `nearest`, for any clauses. Without `weights`, the first values found will do."""
    names = set(free)
    left = []
    for clause in clauses:
        settled = [atom for atom in clause if names.isdisjoint(atom.columns)]
        if not any(holds(atom, record, variables) for atom in settled):
            left.append(tuple(atom for atom in clause if not names.isdisjoint(atom.columns)))
    if not all(left):
        return None
    found: dict[str, Value] = {}
    for columns, linked in linked_groups(left, names):
        values = _Search(linked, variables, record, columns, budget, weights).run()
        if values is None:
            return None
        found |= values
    return found


def linked_groups(
    clauses: Sequence[Clause], free: Collection[str]
) -> list[tuple[list[str], list[Clause]]]:
    """The free columns in groups that share no clause, each with its clauses."""
    group = {name: {name} for name in sorted(free)}
    reads = [columns_of(clause) & group.keys() for clause in clauses]
    for names in reads:
        if len({id(group[name]) for name in names}) > 1:
            merged = set().union(*(group[name] for name in names))
            group |= dict.fromkeys(merged, merged)
    found: dict[int, tuple[list[str], list[Clause]]] = {}
    for name, members in group.items():
        found.setdefault(id(members), ([], []))[0].append(name)
    for clause, names in zip(clauses, reads, strict=True):
        if names:
            found[id(group[min(names)])][1].append(clause)
    return list(found.values())


@dataclass
class _Search:
    clauses: list[Clause]
    variables: Variables
    record: Mapping[str, Value]
    free: list[str]
    budget: Budget
    weights: Mapping[str, float] | None

    def run(self) -> dict[str, Value] | None:
        """Best first for the nearest values, and depth first for any."""
        order = count()
        root = tuple(clause[0] for clause in self.clauses if len(clause) == 1)
        queue: list[tuple[float, int, tuple[Atom, ...], dict[str, Value] | None]]
        queue = [(0, 0, root, None)]
        is_unsure = False
        while queue:
            _, _, atoms, values = heappop(queue)
            if values is None:
                if found := self._relaxed(atoms):
                    distance = 0 if self.weights is None else found[0]
                    heappush(queue, (distance, -next(order), atoms, found[1]))
                continue
            row = {**self.record, **values}
            broken = [
                clause
                for clause in self.clauses
                if not any(holds(atom, row, self.variables) for atom in clause)
            ]
            if not broken:
                return values
            clause = min(broken, key=len)
            if any(atom in atoms for atom in clause):
                # The solver took for true what the check does not.
                is_unsure = True
                continue
            for atom in reversed(clause):
                heappush(queue, (_, -next(order), (*atoms, atom), None))
        if is_unsure:
            raise TooHard
        return None

    def _relaxed(self, atoms: Sequence[Atom]) -> tuple[float, dict[str, Value]] | None:
        """The nearest values that make these atoms true, and their distance."""
        self.budget.spend(1)
        values: dict[str, Value] = {}
        distance, weights = 0.0, self.weights or {}
        for name in self.free:
            if categories := self.variables[name].categories:
                tests = [a for a in atoms if isinstance(a, Member) and a.column == name]
                own = [] if self.record.get(name) is None else [self.record[name]]
                allowed = [v for v in (*own, *categories) if all(t.allows(v) for t in tests)]
                if not allowed:
                    return None
                values[name] = allowed[0]
                distance += weights.get(name, 1) * (own not in ([], allowed[:1]))
        numbers = [name for name in self.free if name not in values]
        linears = [atom for atom in atoms if isinstance(atom, Linear)]
        found = Program(linears, self.variables, self.record, numbers, weights).solve(self.budget)
        return found and (distance + found[0], values | found[1])

"""Whether any record can pass the rules, and if none can, which of them clash."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from pyengine._errors import DuckdeckError
from pyengine._methods.rules.atoms import Clause, Value, Variables, columns_of
from pyengine._methods.rules.program import Budget, TooHard, highs
from pyengine._methods.rules.rule_set import Rule, RuleSet
from pyengine._methods.rules.solver import MAX_WORK, solve

Item = TypeVar("Item")
_MAX_SHRINKING = 3_000


def witness(
    clauses: Iterable[Clause], variables: Variables, budget: Budget | None = None
) -> dict[str, Value] | None:
    """A record that passes the clauses, if there is one."""
    clauses = list(clauses)
    free = {name for clause in clauses for name in columns_of(clause)}
    return solve(clauses, variables, {}, free, budget or Budget(MAX_WORK))


def grown(
    start: list[Item], more: Sequence[Item], fits: Callable[[list[Item]], bool]
) -> list[Item]:
    """`start`, which fits, with as many more as still fit. Halving spares most of the trials."""
    if not more or fits([*start, *more]):
        return [*start, *more]
    if len(more) == 1:
        return start
    half = len(more) // 2
    return grown(grown(start, more[:half], fits), more[half:], fits)


def require_consistent(rules: RuleSet) -> None:
    """Raises an error that names a smallest set of rules that clash. TooHard if it cannot tell."""
    if witness(rules.clauses(), rules.variables) is not None:
        return
    clash, is_smallest = _clash(rules)
    listed = "; ".join(f"'{rule.name}' ({' '.join(rule.text.split())[:200]})" for rule in clash)
    if len(clash) == 1:
        raise DuckdeckError(f"No record can pass the rule {listed}. Mend it or drop it.")
    note = "" if is_smallest else " Each is needed for the clash, but a smaller one may exist."
    raise DuckdeckError(
        f"No record can pass these {len(clash)} rules together: {listed}. "
        f"Mend or drop one of them.{note}"
    )


def _clash(rules: RuleSet) -> tuple[list[Rule], bool]:
    """First a set with no rule to spare. Then the smallest, by hitting sets.

    A clash has a rule outside every set that can be met. So the fewest rules that do so for the
    sets found so far either clash, or grow into one more such set.
    """
    usable, budget = rules.usable, Budget(10 * MAX_WORK)
    everything = list(range(len(usable)))

    def can_pass(chosen: Iterable[int]) -> bool:
        clauses = (clause for place in chosen for clause in usable[place].clauses)
        return witness(clauses, rules.variables, budget) is not None

    spare = grown([], everything, lambda dropped: not can_pass(set(everything) - set(dropped)))
    best = sorted(set(everything) - set(spare))
    budget, rows = Budget(_MAX_SHRINKING), []
    try:
        chosen: list[int] = []
        while len(chosen) < len(best):
            if chosen and not can_pass(chosen):
                best = chosen
                break
            met = grown(chosen, [place for place in everything if place not in chosen], can_pass)
            rows.append(~np.isin(everything, met))
            ones = np.ones(len(usable))
            found = highs(budget, ones, np.array(rows, float), (1, np.inf), ones, (0, 1))
            chosen = np.flatnonzero(found > 0.5).tolist()
    except TooHard:
        return [usable[place] for place in best], False
    return [usable[place] for place in best], True

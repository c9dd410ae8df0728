"""The forced values of one record, by the solver."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from pyengine._methods.rules.atoms import (
    Clause,
    Linear,
    Member,
    Value,
    Variable,
    Variables,
    columns_of,
    holds,
    linear,
)
from pyengine._methods.rules.program import Budget
from pyengine._methods.rules.rule_set import RuleSet
from pyengine._methods.rules.solver import linked_groups, solve


def forced_values(
    rules: RuleSet,
    record: Mapping[str, Value],
    nulls: Sequence[str],
    coded: Sequence[str],
    budget: Budget,
) -> dict[str, Value] | None:
    """None if no values pass. Raises TooHard."""
    found: dict[str, Value] = {}
    for names, clauses in linked_groups(rules.clauses(coded), nulls):
        values = None
        if rules.tolerance:
            exact = [c for c in rules.exact.clauses(coded) if not columns_of(c).isdisjoint(names)]
            values = _only_values(exact, rules.variables, record, names, budget)
        if values is None:
            values = _only_values(clauses, rules.variables, record, names, budget)
        if values is None:
            return None
        found |= values
    return found


def _only_values(
    clauses: list[Clause],
    variables: Variables,
    record: Mapping[str, Value],
    names: list[str],
    budget: Budget,
) -> dict[str, Value] | None:
    first = solve(clauses, variables, record, names, budget)
    if first is None:
        return None
    size = sum(abs(v) for v in (*record.values(), *first.values()) if isinstance(v, float))
    # A float must move by more than the noise of the sums that it is in.
    gap = 1e-6 + 100 * size * max(variables[name].relative_noise for name in names)
    # The solver takes a number that is within a millionth of a step for whole.
    gap += 1e-4 * float(max(variables[name].step for name in names))
    others = {n: _other_than(v, variables[n], gap) for n, v in first.items() if v is not None}
    for name in names:
        if name in others and (
            second := solve([*clauses, others[name]], variables, record, names, budget)
        ):
            # It may show that others can vary too.
            for each, clause in list(others.items()):
                if each == name or any(holds(atom, second, variables) for atom in clause):
                    del others[each]
    return {name: first[name] for name in others}


def _other_than(value: Value, variable: Variable, gap: float) -> Clause:
    name = variable.name
    if isinstance(value, str | bool) or value is None:
        return (Member(name, frozenset([value]), is_negated=True),)
    least = variable.step / 2 or Fraction(gap)
    sides = (
        linear({name: s}, "<=", s * Fraction(value) - least, {name: variable}) for s in (1, -1)
    )
    return tuple(side for side in sides if isinstance(side, Linear))

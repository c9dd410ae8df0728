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
    others = {n: _other_than(v, variables[n], record) for n, v in first.items() if v is not None}
    for name in names:
        if name in others and (
            second := solve([*clauses, others[name]], variables, record, names, budget)
        ):
            # It may show that others can vary too.
            for each, clause in list(others.items()):
                if each == name or any(holds(atom, second, variables) for atom in clause):
                    del others[each]
    return {name: first[name] for name in others}


def _other_than(value: Value, variable: Variable, record: Mapping[str, Value]) -> Clause:
    name = variable.name
    if isinstance(value, str | bool) or value is None:
        return (Member(name, frozenset([value]), is_negated=True),)
    size = abs(value) + sum(abs(each) for each in record.values() if isinstance(each, float))
    # A float must move by more than the noise of the sums that it is in.
    gap = variable.step / 2 or Fraction(1e-6 + 100 * variable.relative_noise * size)
    sides = (linear({name: s}, "<=", s * Fraction(value) - gap, {name: variable}) for s in (1, -1))
    return tuple(side for side in sides if isinstance(side, Linear))

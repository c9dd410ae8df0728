"""The values that each column can take in a record that passes the rules."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import inf, isinf

import numpy as np

from pyengine._engines.names import literal
from pyengine._methods.rules.atoms import Clause, Linear, Member, Value, Variables, holds, linear
from pyengine._methods.rules.consistency import witness
from pyengine._methods.rules.program import Budget, TooHard, highs
from pyengine._methods.rules.rule_set import RuleSet
from pyengine._methods.rules.solver import MAX_WORK, linked_groups


@dataclass(frozen=True)
class Bound:
    column: str
    # As a condition; None if the limit of work left it open.
    text: str | None
    lower: float | None = None
    upper: float | None = None


def bounds(rules: RuleSet) -> Iterator[Bound]:
    """For the columns that cannot take every value. The rules must be known to be consistent."""
    for names, clauses in linked_groups(rules.clauses(), rules.columns):
        start = witness(clauses, rules.variables)
        for name in names if start else ():
            try:
                if rules.variables[name].categories:
                    yield from _categories(name, clauses, rules.variables)
                else:
                    yield from _range(name, clauses, rules.variables, start)
            except TooHard:
                yield Bound(name, None)


def _categories(name: str, clauses: list[Clause], variables: Variables) -> Iterator[Bound]:
    every = variables[name].categories
    allowed = [
        value
        for value in every
        if witness([*clauses, (Member(name, frozenset([value])),)], variables)
    ]
    if len(allowed) < len(every):
        listed = [value for value in every if (value in allowed) != (None in allowed)]
        texts = (
            literal(value) if isinstance(value, str) else str(value).lower() for value in listed
        )
        yield Bound(name, f"{name} {'not in' if None in allowed else 'in'} ({', '.join(texts)})")


def _range(
    name: str, clauses: list[Clause], variables: Variables, start: Mapping[str, Value] | None
) -> Iterator[Bound]:
    ends, texts = [], []
    is_open = any(isinstance(a, Linear) and a.operator == "<" for c in clauses for a in c)
    for sign, word in ((-1, ">"), (1, "<")):
        ends.append(end := sign * _greatest(name, sign, clauses, variables, start) + 0.0)
        if not isinf(end):
            there = linear({name: 1}, "=", Fraction(str(end)), variables)
            is_met = not is_open or (
                isinstance(there, Linear) and witness([*clauses, (there,)], variables)
            )
            texts.append(f"{name} {word}{'=' if is_met else ''} {end:.15g}")
    if texts:
        yield Bound(
            name, f"{name} = {ends[0]:.15g}" if ends[0] == ends[1] else " and ".join(texts), *ends
        )


def _greatest(
    name: str,
    sign: int,
    clauses: list[Clause],
    variables: Variables,
    record: Mapping[str, Value] | None,
) -> float:
    """Of sign * column. It is found among the atoms that one record meets, and then one beyond."""
    budget, best = Budget(MAX_WORK), -inf
    while record is not None:
        met = (next(a for a in clause if holds(a, record, variables)) for clause in clauses)
        atoms = [atom for atom in met if isinstance(atom, Linear)]
        found = _optimum(name, sign, atoms, variables, budget)
        if found <= best:
            raise TooHard
        best = found
        if best == inf or all(len(clause) == 1 for clause in clauses):
            break
        gap = variables[name].step / 2 or Fraction(1e-6 + 1e-10 * abs(best))
        beyond = linear({name: -sign}, "<=", -Fraction(best) - gap, variables)
        assert isinstance(beyond, Linear)
        record = witness([*clauses, (beyond,)], variables, budget)
    return best


def _optimum(
    name: str, sign: int, atoms: list[Linear], variables: Variables, budget: Budget
) -> float:
    names = sorted({name, *(column for atom in atoms for column in atom.columns)})
    units = np.array([float(variables[column].step) or 1 for column in names])
    matrix = units * np.array(
        [[terms.get(n, 0) for n in names] for atom in atoms for terms in [dict(atom.terms)]], float
    ).reshape(-1, len(names))
    scales = np.abs(matrix).max(axis=1)
    matrix /= scales[:, None]
    high = np.array([float(atom.bound) for atom in atoms]) / scales
    low = np.where([atom.operator == "=" for atom in atoms], high, -inf)
    costs = -sign * np.array([column == name for column in names], float)
    budget.spend(2)
    # The values have no end if a direction gains, and comes no nearer to any bound.
    cone = [*np.where(np.isinf(low), low, 0), -1], [0] * len(atoms) + [-1]
    if highs(budget, 0 * costs, np.vstack([matrix, costs]), cone, 0, (-inf, inf)) is not None:
        return inf
    whole = [bool(variables[column].step) for column in names]
    found = highs(budget, costs, matrix, (low, high), whole, (-inf, inf))
    if found is None:
        raise TooHard
    value, step = -float(costs @ found), variables[name].step
    return float(round(value) * step) if step else float(f"{value:.14g}")

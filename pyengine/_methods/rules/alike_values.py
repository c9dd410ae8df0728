"""A category's or a code's values, in sets that the rules cannot tell apart."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from pyengine._methods.rules.atoms import Atom, Linear, Variable


def alike_values(
    clauses: Sequence[Sequence[Atom]], variable: Variable
) -> dict[tuple[int, ...], list[tuple[float, bool]]]:
    """Values by the places of the clauses that they fail, whose atoms read this column alone.

    A category is given by its place. Each value comes with whether it stands for more than one.
    """
    linears = (atom for clause in clauses for atom in clause if isinstance(atom, Linear))
    ends = {atom.bound / atom.terms[0][1] for atom in linears}
    points = _points(sorted(ends) or [Fraction(0)], variable.step)
    values = [(float(n), each is None) for n, each in enumerate(variable.categories)] or [
        (float(point), not variable.step and point not in ends) for point in points
    ]
    is_met = np.zeros((len(clauses), len(values)), bool)
    for row, clause in zip(is_met, clauses, strict=True):
        for atom in clause:
            if not isinstance(atom, Linear):
                row |= list(map(atom.allows, variable.categories))
                continue
            place = bisect_left(points, atom.bound / atom.terms[0][1])
            row[place] |= atom.operator != "<"
            if atom.operator != "=":
                row[slice(place) if atom.terms[0][1] > 0 else slice(place + 1, None)] = True
    alike: dict[tuple[int, ...], list[tuple[float, bool]]] = {}
    for value, column in zip(values, is_met.T, strict=True):
        alike.setdefault(tuple(np.flatnonzero(~column).tolist()), []).append(value)
    return alike


def _points(ends: list[Fraction], step: Fraction) -> list[Fraction]:
    """The ends, and a value from each stretch beside them; two, if it has whole steps."""
    between = [low + (step or (high - low) / 2) for low, high in pairwise(ends)]
    beside = [end - step for end in ends]
    return sorted({*ends, *between, *beside, ends[0] - 1, ends[-1] + 1})

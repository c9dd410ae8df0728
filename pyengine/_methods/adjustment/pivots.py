"""The dual simplex method for the least sum of moves, on patterns and not on records.

A pivot hangs only on the basis and on which bound is broken, so all records that agree in those
share it. The database finds each record's broken bound, and steps along the pivot's direction.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
_NOISE = 1e-9


@dataclass(frozen=True)
class Basis:
    free: tuple[int, ...]
    # The cells that have moved, each with its sign, and as many limits that are met exactly.
    moved: frozenset[tuple[int, int]] = frozenset()
    tight: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Pivot:
    basis: Basis
    # What to add to each cell, for each unit by which the bound was broken.
    direction: Matrix
    # The cell that begins to move, or -1 if none does.
    cell: int


def pivots(limits: Matrix, stays_tight: list[bool], basis: Basis, broken: int) -> list[Pivot]:
    """The equally cheap ways to mend one bound. There is none if the record cannot pass.

    Each row of `limits` times the moves must be at most the record's room. `broken` is such a row,
    or else the number of rows plus a cell that has moved against its sign.
    """
    count, width = limits.shape
    signs = dict(sorted(basis.moved))
    moved, tight = list(signs), sorted(basis.tight)
    entering = [(cell, sign) for cell in basis.free if cell not in signs for sign in (1, -1)]
    loosened = [limit for limit in tight if not stays_tight[limit]]

    # A row for each way to go on: how all the cells follow, so that the other limits stay met.
    steps = np.zeros((len(entering) + len(loosened), width))
    for way, (cell, sign) in enumerate(entering):
        steps[way, cell] = sign
    if tight:
        pushes = limits[tight] @ steps.T
        for way, limit in enumerate(loosened, len(entering)):
            pushes[tight.index(limit), way] = 1
        steps[:, moved] = -np.linalg.solve(limits[np.ix_(tight, moved)], pushes).T
    costs = steps[:, moved] @ np.array(list(signs.values()), dtype=float)
    costs[: len(entering)] += 1

    turned = broken - count
    if turned < 0:
        rates, sizes = -steps @ limits[broken], np.abs(steps) @ np.abs(limits[broken])
        rest = Basis(basis.free, basis.moved, basis.tight | {broken})
    else:
        rates, sizes = signs[turned] * steps[:, turned], np.abs(steps).max(axis=1, initial=0)
        rest = Basis(basis.free, basis.moved - {(turned, signs[turned])}, basis.tight)
    [ways] = np.nonzero(rates > _NOISE * sizes)
    prices = np.maximum(costs[ways], 0) / rates[ways]
    # To let a cell go on the other way costs the unit that was saved, and one more.
    least = prices.min(initial=np.inf if turned < 0 else 2)

    found = []
    for way in ways[prices <= least + _NOISE * (least + _NOISE)]:
        if way < len(entering):
            after = Basis(rest.free, rest.moved | {entering[way]}, rest.tight)
        else:
            after = Basis(rest.free, rest.moved, rest.tight - {loosened[way - len(entering)]})
        cell = entering[way][0] if way < len(entering) else -1
        found.append(Pivot(after, steps[way] / rates[way], cell))
    if turned >= 0 and not found:
        after = Basis(rest.free, rest.moved | {(turned, -signs[turned])}, rest.tight)
        found.append(Pivot(after, np.zeros(width), -1))
    return found

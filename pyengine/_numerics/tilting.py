"""Tilts each record's area shares by exp(x . tilt[area]) until area totals are met.

The tilts maximise a concave dual, by damped Newton steps. The Hessian has a row for each target,
and is never formed: conjugate gradients need only its products, and each area's own block.
Arrays are by record and area, by record and variable, or by area and variable.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyengine._numerics.columns import Floats

Flags = NDArray[np.bool_]

_TOLERANCE = 1e-9
_MOST_STEPS = 300
# The search gives up once this many steps have taken less than a fifth off the strain. Small
# problems have thin cells, where the way is longer, and their steps cost little.
_PATIENCE = 8
_PATIENCE_IF_SMALL = 30
_SMALL = 1_000_000
_MOST_INNER_STEPS = 40
_MOST_HALVINGS = 10
_FIRST_DAMPING = 1e-3
_LEAST_DAMPING = 1e-14


@dataclass(frozen=True)
class Goals:
    """Totals by area and variable, of which those that are `sought` count.

    A variable's goals give way together, each in proportion to its `give`, to whatever the
    records have for those areas. If its `give` is all zero they stand as they are.
    """

    wanted: Floats
    sought: Flags
    give: Floats

    def gaps(self, totals: Floats) -> Floats:
        """For each variable, the part of their size by which its goals give way."""
        room = (self.give * self.sought).sum(axis=0)
        excess = np.where(self.sought, totals - self.wanted, 0).sum(axis=0)
        gaps: Floats = excess / np.where(room > 0, room, np.inf)
        return gaps

    def reconciled(self, totals: Floats) -> Floats:
        reconciled: Floats = self.wanted + self.give * self.gaps(totals)
        return reconciled

    def balanced(self, tilts: Floats) -> Floats:
        """The nearest tilts that add up to zero when weighted by `give`: the dual of giving way."""
        give = self.give * self.sought
        room = give.sum(axis=0)
        shift = (give * tilts).sum(axis=0) / np.where(room > 0, room, np.inf)
        return np.where(self.sought, tilts - shift, 0)

    def misses(self, totals: Floats) -> Floats:
        return np.where(self.sought, self.reconciled(totals) - totals, 0)


class Tilting:
    def __init__(self, base: Floats, values: Floats, goals: Goals, sizes: Floats) -> None:
        """`base` holds the given weights; a miss is judged against its entry in `sizes`."""
        self._values = values
        self._goals = goals
        self._sizes = sizes
        self._record_weights = base.sum(axis=1, keepdims=True)
        self._log_shares = np.full_like(base, -np.inf)
        np.log(base / self._record_weights, out=self._log_shares, where=base > 0)
        self._curvature = np.maximum(base.T @ values**2, np.finfo(float).tiny ** 0.25)
        self.weights = base
        self._misses = goals.misses(base.T @ values)

    def _shares(self) -> Floats:
        shares: Floats = self.weights / self._record_weights
        return shares

    def _newton_step(self, misses: Floats, damping: float) -> Floats:
        values, weights, goals, shares = self._values, self.weights, self._goals, self._shares()
        ridge = damping * self._curvature
        still = Goals(np.zeros_like(misses), goals.sought, goals.give)

        def curve(direction: Floats) -> Floats:
            balanced = goals.balanced(direction)
            moves = values @ balanced.T
            moves -= np.einsum("ia,ia->i", shares, moves)[:, None]
            moves *= weights
            curved: Floats = ridge * direction - still.misses(moves.T @ values)
            return curved

        # Scaled to a unit diagonal, since counts and dollars differ by many powers of ten.
        unit = goals.sought / np.sqrt(self._curvature)
        spread = np.sqrt(weights * (1 - shares) + 1e-9 * weights).T
        blocks = np.array([(rows := values * root[:, None]).T @ rows for root in spread])
        outer = unit[:, :, None] * unit[:, None, :]
        inverses = np.linalg.inv(blocks * outer + damping * np.eye(values.shape[1])) * outer

        step, left = np.zeros_like(misses), misses.copy()
        direction = np.einsum("ajk,ak->aj", inverses, left)
        size = first_size = np.vdot(left, direction)
        for _ in range(_MOST_INNER_STEPS):
            curved = curve(direction)
            length = size / np.vdot(direction, curved)
            step += length * direction
            left -= length * curved
            guess = np.einsum("ajk,ak->aj", inverses, left)
            size, last_size = np.vdot(left, guess), size
            if size < 1e-3 * first_size:
                break
            direction = guess + size / last_size * direction
        return goals.balanced(step)

    def _strains(self, misses: Floats) -> Floats:
        strains: Floats = misses**2 / self._curvature
        return strains

    def _take(self, step: Floats) -> float:
        """Go as far along the step as both raises the dual and eases the strain. Says how far.

        The dual alone would run off along a goal that cannot be met, and drag the rest with it.
        """
        moves = self._values @ step.T
        moves -= np.einsum("ia,ia->i", self._shares(), moves)[:, None]
        slope, strain = np.vdot(self._misses, step), self._strains(self._misses).sum()
        for length in 0.5 ** np.arange(_MOST_HALVINGS):
            logs = self._log_shares + length * moves
            tops = logs.max(axis=1, keepdims=True)
            weights = np.exp(logs - tops)
            sums = weights.sum(axis=1, keepdims=True)
            weights *= self._record_weights / sums
            bends = tops + np.log(sums)
            misses = self._goals.misses(weights.T @ self._values)
            # Near the end the dual's gain is smaller than the rounding of its sum.
            rounding = 1e-13 * self._record_weights.sum()
            has_gained = np.vdot(self._record_weights, bends) <= 0.9 * length * slope + rounding
            if has_gained and self._strains(misses).sum() < strain:
                self._log_shares, self.weights, self._misses = logs - bends, weights, misses
                return float(length)
        return 0

    def solve(self) -> tuple[Floats, Floats]:
        """Tilt `weights` as near to the goals as they will go.

        Returns each goal's miss, and its strain: its part in the least squares.
        """
        damping = _FIRST_DAMPING
        history: list[float] = []
        is_small = self.weights.size * self._values.shape[1] < _SMALL
        patience = _PATIENCE_IF_SMALL if is_small else _PATIENCE
        while True:
            relative, strains = np.abs(self._misses) / self._sizes, self._strains(self._misses)
            history.append(strains.sum())
            is_stuck = len(history) > patience and history[-1] > history[-1 - patience] * 0.8
            if relative.max() <= _TOLERANCE or is_stuck or len(history) > _MOST_STEPS:
                return self._misses, strains
            length = self._take(self._newton_step(self._misses, damping))
            damping = max(damping / 10, _LEAST_DAMPING) if length == 1 else damping * 2

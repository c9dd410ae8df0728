"""Fits many replicates at once, as columns of weights.

Each starts from the full fit and its Hessian, and improves that by BFGS, so a step costs two
matrix products for the whole batch. A replicate that is in any doubt is handed back unsolved.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from pyengine._numerics.columns import Floats
from pyengine._numerics.solvers import cross_product, inverse_root

_MAX_STEPS = 40
# All in standard errors of the full fit.
_SETTLED = 1e-7
_LEVEL = 1e-6
_ROUGH = 3e-3
_TOO_FAR = 6.0


class BatchSolver:
    def __init__(self, matrix: Floats, outcome: Floats, masses: Floats, start: Floats) -> None:
        self._matrix, self._outcome, self._start = matrix, outcome, start
        self._rough_matrix = matrix.astype(np.float32)
        self._fitted = expit(matrix @ start)
        self._inverse = np.linalg.inv(
            cross_product(matrix, masses * self._fitted * (1 - self._fitted))
        )
        self._errors = np.sqrt(np.abs(np.diag(self._inverse)))
        self._witness_rows, self._witnesses = self._choose_witnesses()

    def _choose_witnesses(self) -> tuple[NDArray[np.intp], Floats]:
        """A few rows that span every term: the most unusual, and a spread of the rest."""
        count, terms = self._matrix.shape
        whitening = inverse_root(cross_product(self._matrix, np.ones(count))).T
        blocks = np.array_split(self._matrix, 1 + count // 50_000)
        leverages = np.concatenate([((block @ whitening) ** 2).sum(axis=1) for block in blocks])
        spread = np.arange(0, count, max(count // (6 * terms), 1))
        rows = np.union1d(np.argsort(leverages)[-6 * terms :], spread)
        return rows, self._matrix[rows] @ whitening

    def _has_every_term(self, masses: Floats) -> bool:
        """If the witnesses that a replicate draws tell all terms apart, so does the replicate."""
        drawn = self._witnesses[masses[self._witness_rows] > 0]
        try:
            return bool(np.diag(np.linalg.cholesky(drawn.T @ drawn)).min() > 1e-5)
        except np.linalg.LinAlgError:
            return False

    def _gradients(self, coefficients: Floats, masses: Floats, is_rough: bool) -> Floats:
        """Single precision is twice as fast, and enough while the answer is far off."""
        matrix: NDArray[Any] = self._rough_matrix if is_rough else self._matrix
        work = -coefficients.astype(matrix.dtype) @ matrix.T
        np.exp(work, out=work)
        work += 1
        np.divide(-1, work, out=work)
        work += self._outcome.astype(matrix.dtype)
        work *= masses.astype(matrix.dtype, copy=False)
        return np.asarray(work @ matrix, dtype=float)

    def solve(self, masses: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """For a row of masses a replicate: a row of coefficients each, and which are solved."""
        solutions = np.tile(self._start, (len(masses), 1))
        is_solved = np.zeros(len(masses), dtype=bool)
        active = np.flatnonzero([self._has_every_term(row) for row in masses])
        masses = masses[active]
        inverses = np.tile(self._inverse, (len(active), 1, 1))
        gradients = (masses * (self._outcome - self._fitted)) @ self._matrix
        is_rough = False

        # A runaway replicate may overflow; it then fails the test of distance below.
        with np.errstate(all="ignore"):
            for _ in range(_MAX_STEPS):
                steps = (inverses @ gradients[:, :, None])[:, :, 0]
                solutions[active] += steps
                is_near = (np.abs(solutions[active] - self._start) < _TOO_FAR * self._errors).all(
                    axis=1
                )
                is_settled = (np.abs(steps) < _SETTLED * self._errors).all(axis=1) & (not is_rough)
                # An outlier can shrink BFGS's steps early; the first Hessian is a second opinion.
                is_level = (np.abs(gradients @ self._inverse) < _LEVEL * self._errors).all(axis=1)
                is_solved[active] = is_near & is_settled & is_level
                if not (go_on := is_near & ~is_settled).all():
                    active, masses, inverses = active[go_on], masses[go_on], inverses[go_on]
                    steps, gradients = steps[go_on], gradients[go_on]
                if not len(active):
                    break
                is_rough = bool(np.median(np.abs(steps / self._errors).max(axis=1)) > _ROUGH)
                previous = gradients
                gradients = self._gradients(solutions[active], masses, is_rough)
                _update_inverses(inverses, steps, previous - gradients)
        return solutions, is_solved


def _update_inverses(inverses: Floats, steps: Floats, changes: Floats) -> None:
    """The BFGS update of each inverse Hessian, in place."""
    mapped = (inverses @ changes[:, :, None])[:, :, 0]
    curvature = (steps * changes).sum(axis=1, keepdims=True)
    stretch = 1 + (changes * mapped).sum(axis=1, keepdims=True) / curvature
    half = (stretch * steps / 2 - mapped) / curvature
    inverses += np.stack([half, steps], axis=2) @ np.stack([steps, half], axis=1)

"""One least-squares or logistic fit, on a matrix whose columns are independent.

The algebra is NumPy's alone: SciPy brings a second BLAS, and their threads fight for the cores.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import expit

from pyengine._numerics.columns import Floats, Integers

MAX_ITERATIONS = 200
# A column is collinear if the earlier ones leave less than this share of its sum of squares.
COLLINEAR = 1e-11
# Newton's method has converged when no record's logit moves by more than this.
_SETTLED = 1e-7
# A record is fitted perfectly once its other outcome has less than this chance.
_SATURATED = 1e-8
_BLOCK_ROWS = 50_000


class NotConverged(Exception):
    def __init__(self, moving: Integers) -> None:
        self.moving = moving


@dataclass(frozen=True)
class Sample:
    matrix: Floats
    outcome: Floats
    # How often each row counts: 1, or its draws in a replicate.
    counts: Floats
    weights: Floats | None
    # The part of each logit that is held fixed.
    offset: Floats | float = 0.0

    @property
    def masses(self) -> Floats:
        return self.counts if self.weights is None else self.counts * self.weights


@dataclass(frozen=True)
class Solution:
    coefficients: Floats
    covariance: Floats
    # The columns whose maximum-likelihood estimates run off to infinity.
    separating: Integers = field(default_factory=lambda: np.array([], dtype=np.intp))


def cross_product(matrix: Floats, weights: Floats) -> Floats:
    """X' W X, in blocks so that no copy of a large X is made."""
    total = np.zeros((matrix.shape[1],) * 2)
    for start in range(0, len(matrix), _BLOCK_ROWS):
        rows = slice(start, start + _BLOCK_ROWS)
        scaled = matrix[rows] * np.sqrt(weights[rows])[:, None]
        total += scaled.T @ scaled
    return total


def independent_columns(products: Floats) -> Integers:
    """Each column that the kept ones before it do not explain, given X' W X."""
    left = products.copy()
    kept = []
    for column in range(len(left)):
        if left[column, column] > COLLINEAR * products[column, column]:
            kept.append(column)
            left -= np.outer(left[column], left[column] / left[column, column])
    return np.array(kept, dtype=np.intp)


def inverse_root(symmetric: Floats) -> Floats:
    """The triangular T with T' T equal to the inverse. Fails unless positive definite."""
    return np.asarray(np.linalg.inv(np.linalg.cholesky(symmetric)), dtype=float)


def _inverse(symmetric: Floats) -> Floats:
    root = inverse_root(symmetric)
    return np.asarray(root.T @ root)


def _sandwich(sample: Sample, bread: Floats, residuals: Floats, weights: Floats) -> Floats:
    """The covariance under sampling weights, for records drawn independently."""
    size = sample.counts[weights > 0].sum()
    meat = cross_product(sample.matrix, sample.counts * (weights * residuals) ** 2)
    return np.asarray(bread @ meat @ bread * size / (size - 1))


def solve_linear(sample: Sample) -> Solution:
    matrix, masses = sample.matrix, sample.masses
    bread = _inverse(cross_product(matrix, masses))
    coefficients, residuals = np.zeros(matrix.shape[1]), sample.outcome
    # The second pass recovers the digits that the normal equations lose.
    for _ in range(2):
        coefficients = coefficients + bread @ (matrix.T @ (masses * residuals))
        residuals = sample.outcome - matrix @ coefficients
    # An exact fit still has its rounding error, which keeps every statistic finite.
    least_variance = (1e-14 * max(np.abs(sample.outcome).max(), 1e-100)) ** 2
    if sample.weights is not None:
        covariance = _sandwich(sample, bread, residuals, sample.weights)
    else:
        covariance = bread * (masses @ residuals**2) / (masses.sum() - len(bread))
    return Solution(coefficients, covariance + least_variance * bread)


def solve_logistic(sample: Sample, start: Floats | None = None) -> Solution:
    """Maximum likelihood; where that has no finite maximum, Firth's penalised likelihood."""
    start = np.zeros(sample.matrix.shape[1]) if start is None else start
    separating = np.array([], dtype=np.intp)
    try:
        coefficients, covariance = _newton(sample, start, penalised=False)
    except NotConverged as runaway:
        separating = runaway.moving
        coefficients, covariance = _newton(sample, np.zeros_like(start), penalised=True)
    if sample.weights is not None:
        residuals = sample.outcome - expit(sample.matrix @ coefficients + sample.offset)
        sandwich = _sandwich(sample, covariance, residuals, sample.weights)
        # Separated rows have almost no residual, so a sandwich alone would call them certain.
        covariance = _larger(sandwich, covariance) if len(separating) else sandwich
    return Solution(coefficients, covariance, separating)


def _larger(one: Floats, other: Floats) -> Floats:
    """The covariance that is the larger of the two in every direction."""
    root = np.linalg.cholesky(other)
    ratios, directions = np.linalg.eigh(np.linalg.solve(root, np.linalg.solve(root, one).T))
    return np.asarray((root @ directions) * np.maximum(ratios, 1) @ (root @ directions).T)


def _moving(step: Floats) -> Integers:
    """The columns that carry a step. The intercept is named only if it moves alone."""
    sizes = np.abs(step)
    slopes = np.flatnonzero(sizes[1:] > 1e-3 * sizes.max()) + 1
    return slopes if len(slopes) else np.array([0], dtype=np.intp)


def _newton(sample: Sample, start: Floats, penalised: bool) -> tuple[Floats, Floats]:
    """The coefficients, and the inverse of the information at them."""
    matrix, masses = sample.matrix, sample.masses
    signs = 2 * sample.outcome - 1

    def evaluate(coefficients: Floats) -> tuple[float, Floats, Floats, Floats | None]:
        margins = signs * (matrix @ coefficients + sample.offset)
        misses = expit(-margins)
        variances = masses * misses * expit(margins)
        objective = -masses @ np.logaddexp(0, -margins)
        try:
            root = inverse_root(cross_product(matrix, variances))
        except np.linalg.LinAlgError:
            return -np.inf, misses, variances, None
        return objective - penalised * np.log(np.abs(np.diag(root))).sum(), misses, variances, root

    coefficients, step = start, np.ones_like(start)
    objective, misses, variances, root = evaluate(coefficients)
    for _ in range(MAX_ITERATIONS):
        if root is None:
            break
        pulls = masses * misses
        curvature = root
        if penalised:
            # Firth's score adds each record's leverage, split between the two outcomes.
            spread = root @ matrix.T
            leverages = variances * np.einsum("ij,ij->j", spread, spread)
            pulls = pulls + leverages * (misses - 0.5)
            curvature = inverse_root(
                cross_product(matrix, variances + leverages * misses * (1 - misses))
            )
        gradient = matrix.T @ (signs * pulls)
        step = curvature.T @ (curvature @ gradient)
        moves = np.where(masses > 0, np.abs(matrix @ step), 0)
        is_saturated = (misses < _SATURATED) & (masses > 0)
        is_settled = moves[~is_saturated].max(initial=0) < _SETTLED
        if is_saturated.any() and not penalised and (is_settled or gradient @ step < 1e-10):
            # An outlier may be fitted perfectly. Separation is a term resting on such rows.
            others = cross_product(matrix, masses * ~is_saturated)
            if len(resting := np.setdiff1d(range(len(step)), independent_columns(others))):
                raise NotConverged(np.union1d(_moving(step), resting[resting > 0]))
        # An outlier's logit climbs one a step, and until it has, it hides the other rows' pull.
        climbing = (variances * moves**2)[is_saturated & (moves > 1e-3)].sum()
        if is_settled and climbing <= 1e-3 * (gradient @ step):
            coefficients = coefficients + step
            if (root := evaluate(coefficients)[3]) is None:
                break
            return coefficients, root.T @ root
        for halvings in range(30):
            trial = coefficients + step / 2**halvings
            state = evaluate(trial)
            if state[0] >= objective - 1e-12 * abs(objective):
                break
        coefficients, (objective, misses, variances, root) = trial, state
    raise NotConverged(_moving(step))

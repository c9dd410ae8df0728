"""Ridge regression from weighted cross-products."""

import numpy as np
from numpy.typing import NDArray

_PENALTIES = 10.0 ** np.arange(-7, 1.1, 0.5)


def ridge(products: NDArray[np.float64], count: int) -> tuple[NDArray[np.float64], float]:
    """The intercept and slopes, and the share of the variance that they explain.

    `products` are those of 1, the features and the outcome, over `count` rows. The penalty is the
    one that generalised cross-validation prefers, so collinear and constant features do no harm.
    """
    means = products[0, 1:] / products[0, 0]
    squares = products[1:, 1:] / products[0, 0]
    covariances = squares - np.outer(means, means)
    variances = np.diag(covariances)
    varies = variances > 1e-10 * np.diag(squares)
    slopes, explained = np.zeros(len(means) - 1), 0.0
    if varies[-1] and varies[:-1].any():
        deviations = np.sqrt(variances[varies])
        correlations = covariances[np.ix_(varies, varies)] / np.outer(deviations, deviations)
        lengths, axes = np.linalg.eigh(correlations[:-1, :-1])
        lengths, along = np.maximum(lengths, 0), axes.T @ correlations[:-1, -1]
        damped = lengths + _PENALTIES[:, None]
        left = np.maximum(1 - np.sum(along**2 * (2 * damped - lengths) / damped**2, axis=1), 1e-9)
        freedom = np.maximum(count - 1 - np.sum(lengths / damped, axis=1), 1e-3)
        # Rounded, so that the choice does not hang on the last digits.
        best = np.log(left / freedom**2).round(6).argmin()
        slopes[varies[:-1]] = axes @ (along / damped[best]) * deviations[-1] / deviations[:-1]
        explained = float(1 - left[best])
    return np.array([means[-1] - slopes @ means[:-1], *slopes]), explained

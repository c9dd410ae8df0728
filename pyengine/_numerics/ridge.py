"""Ridge regression from weighted cross-products."""

import numpy as np
from numpy.typing import NDArray

_PENALTIES = 10.0 ** np.arange(-6, 1.1, 0.5)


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
        inputs, along = correlations[:-1, :-1], correlations[:-1, -1]
        # An eigendecomposition would start threads, which cost more here than all the inverses.
        inverses = np.linalg.inv(inputs + _PENALTIES[:, None, None] * np.eye(len(along)))
        fits = np.einsum("pij,j->pi", inverses, along)
        left = np.maximum(1 - np.sum(fits * (along + _PENALTIES[:, None] * fits), axis=1), 1e-9)
        spent = len(along) - _PENALTIES * np.einsum("pii->p", inverses)
        # Rounded, so that the choice does not hang on the last digits.
        best = np.log(left / np.maximum(count - 1 - spent, 1e-3) ** 2).round(4).argmin()
        slopes[varies[:-1]] = fits[best] * deviations[-1] / deviations[:-1]
        explained = float(1 - left[best])
    return np.array([means[-1] - slopes @ means[:-1], *slopes]), explained

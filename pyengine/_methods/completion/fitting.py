"""From the database's cross-products to each part's coefficients."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyengine._engines.names import double
from pyengine._methods.completion.features import Feature
from pyengine._methods.completion.screening import Floats
from pyengine._methods.completion.variables import Variable
from pyengine._numerics.ridge import ridge

# Coefficients are whole multiples of 1 / this, so that a score is the same on any engine.
DIVISOR = 2**16
_ALIKE = 0.95
# The share of what the other predictors leave, above which one is tight.
_TIGHT = 0.5


@dataclass(frozen=True)
class Fit:
    # For each part, its number and then its intercept and slopes, as SQL.
    coefficients: list[list[str]]
    explained: float
    # The chained predictors without which it would be far worse, if they were sought.
    tight: Sequence[Variable] = ()


def fit_parts(
    found: list[Any], features: list[Feature], has_answer_cells: bool, seeks_tight: bool
) -> Fit:
    """`found` are the rows of `_completion_products`."""
    width = len(features) + 2
    products: dict[int, Any] = defaultdict(lambda: np.zeros((width, width)))
    counts = {}
    for part, term, count, *sums in found:
        products[part][int(term[1:])] = sums
        if term == "_0":
            counts[part] = count
    fits = {}
    for part in sorted(counts):
        # Donors that count as unanswered are scored as if they had no answers.
        is_unanswered = has_answer_cells and part % 2 == 0
        unused = [n for n, f in enumerate(features, start=1) if f.is_behind and is_unanswered]
        unused += _unseen_bends(products[part], features)
        products[part][unused, :] = products[part][:, unused] = 0
        fits[part] = ridge(products[part], counts[part])
    coefficients = [
        [str(part), *map(double, np.rint(slopes * DIVISOR))]
        for part, (slopes, _) in (fits or {0: (np.zeros(width - 1), 0.0)}).items()
    ]
    explained = sum(counts[part] * fits[part][1] for part in fits)
    explained /= max(sum(counts.values()), 1)
    if not seeks_tight or explained < _TIGHT:
        return Fit(coefficients, explained)
    part = max(sorted(counts), key=lambda part: counts[part])

    def left_without(variable: Variable) -> float:
        kept = [0, *(n for n, f in enumerate(features, 1) if f.variable is not variable), width - 1]
        return 1 - ridge(products[part][np.ix_(kept, kept)], counts[part])[1]

    chained = dict.fromkeys(f.variable for f in features if f.variable.all_gaps)
    left = 1 - fits[part][1]
    return Fit(
        coefficients, explained, [v for v in chained if left < (1 - _TIGHT) * left_without(v)]
    )


def _unseen_bends(products: Floats, features: list[Feature]) -> list[int]:
    """If the donors lie on one side of a bend, it would only turn back the line on the other."""
    means = products[0] / products[0, 0]
    covariances = products / products[0, 0] - np.outer(means, means)
    lines: dict[object, int] = {}
    for n, feature in enumerate(features, start=1):
        lines.setdefault(feature.variable, n)
    pairs = [(n, lines[f.variable]) for n, f in enumerate(features, start=1) if f.rank == 2]
    return [
        bend
        for bend, line in pairs
        if covariances[bend, line] ** 2
        > _ALIKE**2 * covariances[bend, bend] * covariances[line, line]
    ]

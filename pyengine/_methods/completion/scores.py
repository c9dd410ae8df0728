"""A number's score: the mean of its normal score and its standard score.

Ranks keep a skewed amount's small values apart. The standard score keeps its large ones as far out
as they are, so that a millionaire is the near neighbour of nobody else, and totals stay right.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from pyengine._engines.names import double
from pyengine._methods.completion.variables import SCALE, Variable

# The mean and deviation leave out the outer thousandths.
_QUANTILES = (np.arange(500) + 0.5) / 500
_LONGEST_TAIL = 50


class Knot(NamedTuple):
    """A value of a sample, how many have it, and how many lie below."""

    value: float
    ties: int
    below: int


def scores_at(
    knots: Sequence[Knot], total: int, known: int, ends: tuple[float, float]
) -> list[tuple[float, int]]:
    """Each knot's value and score, and those of the `ends` of all `known` values."""
    normal = NormalDist().inv_cdf
    points = [(k.value, normal((k.below + k.ties / 2) / total)) for k in knots]
    furthest = normal(1 - 0.5 / max(known, 2))
    if ends[0] < points[0][0]:
        points.insert(0, (ends[0], min(-furthest, points[0][1] - 0.125)))
    if ends[1] > points[-1][0]:
        points.append((ends[1], max(furthest, points[-1][1] + 0.125)))
    ranks = [rank / total for k in knots for rank in (k.below + 0.5, k.below + k.ties - 0.5)]
    size = max(map(abs, ends)) or 1
    values = np.interp(_QUANTILES, ranks, np.repeat([k.value / size for k in knots], 2))
    mean, deviation = float(values.mean()), float(values.std())
    # Further out it bends, so that one wild value cannot take over a fit.
    tail = min(_LONGEST_TAIL, math.sqrt(known) / 4)

    def standard(value: float) -> float:
        return tail * math.asinh((value / size - mean) / deviation / tail)

    return [
        (value, round(SCALE * ((rank + standard(value)) / 2 if deviation > 1e-14 else rank)))
        for value, rank in points
    ]


def pieces(variable: Variable, value: str) -> list[dict[str, Any]]:
    """The broken line through the knots, as `_completion_score` takes it."""
    lines = []
    for (start, low), (end, high) in pairwise(variable.knots):
        slope = min((high - low) / (end - start), 1e300)
        score = f"{low} + ({value} - {double(start)}) * {double(slope)}"
        lines.append({"start": double(start), "score": score})
    return [*lines, {"start": double(variable.knots[-1][0]), "score": variable.knots[-1][1]}]

"""What is predicted, for each kind of column.

One prediction cannot tell three unordered levels apart. So the levels are split into two groups
that the predictors tell apart best, and each group again. A recipient draws a donor, keeps only
that donor's group, and draws again within it.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pyengine._methods.completion.features import Feature
from pyengine._methods.completion.screening import Floats, Screening
from pyengine._methods.completion.variables import SCALE, Variable

_MOST_STAGES = 6
# Levels that lie this nearly on a line need no splitting.
_ON_A_LINE = 0.95
_GRADES = 8
_OFTEN = 0.1
_FEWEST_OTHERS = 30


@dataclass(frozen=True)
class Stage:
    # SQL for a whole number with a deviation of about SCALE.
    outcome: str
    # SQL for the group that is drawn within, from 0; null if it has a single level.
    cell: str | None = None
    # Whether there are several such groups.
    has_cells: bool = False
    # About the share of the donors that a group holds.
    share: float = 1


def stages_of(variable: Variable, screening: Screening, features: Sequence[Feature]) -> list[Stage]:
    if variable.kind == "number":
        return [Stage(variable.score)]
    counts = {0: 0} | dict(enumerate(variable.levels.values(), start=1))
    if variable.kind == "ordered" or len(variable.levels) <= 2:
        return [Stage(_lookup(variable, _graded({n: float(n) for n in counts}, counts, 256)))]
    centres = screening.centres(variable, features)
    width = len(next(iter(centres.values()), []))
    points = {level: centres.get(level, np.zeros(width)) for level in counts}
    stages: list[Stage] = []
    groups = [list(counts)]
    while groups and len(stages) < _MOST_STAGES:
        outcomes: dict[int, int] = {}
        halves = []
        for group in groups:
            places, is_line = _along_main_axis(group, points, counts)
            outcomes |= _graded(places, counts, _GRADES)
            halves += [] if is_line and variable.kind == "code" else _halves(places, counts)
        cells = {level: n for n, group in enumerate(groups) for level in group}
        cell = _lookup(variable, cells) if stages else None
        stages.append(Stage(_lookup(variable, outcomes), cell, len(groups) > 1, 0.5 ** len(stages)))
        groups = [half for half in halves if sum(counts[level] > 0 for level in half) > 1]
    return stages


def finer_stages(variable: Variable, donors: int) -> list[Stage] | None:
    """For an amount that is often zero: first whether it is, and then how much."""
    if variable.crowded is None or variable.commonest < _OFTEN:
        return None
    if donors * (1 - variable.commonest) < _FEWEST_OTHERS:
        return None
    is_other = f"{variable.score} != {variable.crowded}"
    return [
        Stage(f"{2 * SCALE} * ({is_other})::int"),
        Stage(variable.score, f"case when {is_other} then 0 end", share=1 - variable.commonest),
    ]


def block_stage(
    variables: Sequence[Variable], screening: Screening, features: Sequence[Feature]
) -> Stage:
    """The mean of the members' own outcomes, each turned to go with the first."""
    terms, first = [], None
    for variable in variables:
        centres = screening.centres(variable, features)
        counts = dict(zip(centres, screening.classes[variable].counts, strict=True))
        places = {label: float(label) for label in centres}
        outcome = stages_of(variable, screening, features)[0].outcome
        if variable.kind in ("category", "code") and len(centres) > 2:
            places = _along_main_axis(list(centres), centres, counts)[0]
            outcome = _lookup(variable, _graded(places, counts, _GRADES))
        trend = sum(counts[label] * places[label] * centres[label] for label in centres)
        first = trend if first is None else first
        terms.append(f"{'-' if np.sum(trend * first) < 0 else '+'} coalesce({outcome}, 0)")
    return Stage(f"floor((0e0 {' '.join(terms)}) / {len(terms)})")


def _along_main_axis(
    group: list[int], points: Mapping[int, Floats], counts: Mapping[int, float]
) -> tuple[dict[int, float], bool]:
    weights = np.array([counts[level] for level in group], dtype=float)
    centred = np.array([points[level] for level in group])
    centred = centred - weights @ centred / weights.sum()
    if not np.abs(centred).sum():
        return {level: float(level) for level in group}, True
    _, lengths, axes = np.linalg.svd(np.sqrt(weights)[:, None] * centred, full_matrices=False)
    places = (centred @ axes[0]).round(9)
    # An axis has no sign of its own.
    places *= np.sign(places[np.abs(places).argmax()])
    is_line = lengths[0] ** 2 >= _ON_A_LINE * np.sum(lengths**2)
    return dict(zip(group, places.tolist(), strict=True)), bool(is_line)


def _halves(places: Mapping[int, float], counts: Mapping[int, float]) -> list[list[int]]:
    """The cut that leaves the most variance between its two sides."""
    line = sorted(places, key=lambda level: places[level])
    weights = np.array([counts[level] for level in line], dtype=float)
    centred = np.array([places[level] for level in line])
    centred -= weights @ centred / weights.sum()
    below = np.cumsum(weights)[:-1]
    between = np.cumsum(weights * centred)[:-1] ** 2 / np.maximum(
        below * (weights.sum() - below), 1
    )
    cut = int(between.round(9).argmax()) + 1
    return [line[:cut], line[cut:]]


def _graded(
    places: Mapping[int, float], counts: Mapping[int, float], grades: int
) -> dict[int, int]:
    """Standard scores, to a `grades`th of a deviation."""
    weights = np.array([counts[level] for level in places], dtype=float)
    centred = np.array(list(places.values()))
    centred -= weights @ centred / weights.sum()
    deviation = max(np.sqrt(weights @ centred**2 / weights.sum()), np.abs(centred).max() / 7, 1e-12)
    scores = np.rint(grades * centred / deviation).astype(int) * (SCALE // grades)
    return dict(zip(places, scores.tolist(), strict=True))


def _lookup(variable: Variable, values: Mapping[int, int]) -> str:
    levels = defaultdict(list)
    for level, value in values.items():
        levels[value].append(str(level))
    cases = (f"when {variable.score} in ({', '.join(each)}) then {v}" for v, each in levels.items())
    return f"case {' '.join(cases)} end"

"""What predicts what: the means of every feature in each class of each column, on a sample."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyengine._engines.names import Relation
from pyengine._jobs.job import Job
from pyengine._methods.completion.features import Feature, features_of, has_many_levels
from pyengine._methods.completion.source import totals
from pyengine._methods.completion.variables import SCALE, Variable, flag

Floats = NDArray[np.float64]
PRIME = 2**31 - 1
_GAP_CLASS = -99
_BIN = SCALE // 2
# Up to so many columns, all are classed, and on more rows.
_NARROW = 50


def sampled(count: int, most: int) -> str:
    """A condition that takes about `most` of `count` rows, and whole households."""
    return f"_lot < {PRIME * most // count}" if count > most else "true"


@dataclass(frozen=True)
class Classes:
    """A column's reported values: its levels, or bins of its score."""

    labels: list[int]
    counts: Floats
    # A row for each, of the features' means: in deviations, from the mean over these rows.
    means: Floats
    # The same for the rows that lack a value.
    gap_count: float
    gap_means: Floats
    # A row for each, of the count of gaps in each chained column.
    gaps: Floats


class Screening:
    def __init__(
        self,
        job: Job,
        state: Relation,
        variables: list[Variable],
        chained: list[Variable],
        rows: int,
    ) -> None:
        self.variables = variables
        is_narrow = len(variables) <= _NARROW
        self.features = [f for v in variables for f in features_of(v)]
        self._places: dict[Variable, list[int]] = {variable: [] for variable in variables}
        for n, feature in enumerate(self.features):
            self._places[feature.variable].append(n)
        self._watched = chained if is_narrow else []
        classed = [v for v in variables if is_narrow or v in chained or has_many_levels(v)]
        terms = [f"coalesce({feature.sql}, 0)" for feature in self.features]
        most = 5000 if is_narrow else 1000
        sample = f"{state} where _replicate = 1 and {sampled(rows, 4 * most)}"
        deviations = _deviations(job, sample, terms)
        found = job.rows(
            "_completion_screening",
            state=state,
            classes=[_class(variable, most) for variable in classed],
            features=terms + [flag(variable.gap) for variable in self._watched],
        ).values
        by_column: dict[int, list[Sequence[float]]] = {n: [] for n, _ in enumerate(classed)}
        for column, *row in found:
            by_column[int(column[1:])].append(row)
        self.classes = {
            variable: _classes(by_column[n], deviations, len(self._watched))
            for n, variable in enumerate(classed)
        }
        self._explained = {v: _explained(classes) for v, classes in self.classes.items()}

    def strength(self, target: Variable, predictor: Variable) -> float:
        """About the share of the one's variance that the other explains."""
        if has_many_levels(predictor):
            target, predictor = predictor, target
        return max(self._explained[target][self._places[predictor]], default=0.0)

    def is_hump(self, target: Variable, bend: Feature) -> bool:
        """Whether a predictor's bend tells more than its line."""
        line, *_, bent = self._explained[target][self._places[bend.variable]]
        return bool(bent > line + 0.01)

    def usefulness(self, target: Variable, predictor: Variable) -> float:
        """A predictor that also tells who is missing matters more, as it removes bias."""
        strength = self.strength(target, predictor)
        shifts = self.classes[target].gap_means[self._places[predictor]]
        return strength + 0.25 * math.sqrt(strength) * min(1.0, max(np.abs(shifts), default=0.0))

    def could_bias(self, target: Variable, unused: Variable) -> bool:
        """Whether a column goes both with the target and, beyond chance, with its gaps."""
        classes = self.classes[target]
        shift = max(np.abs(classes.gap_means[self._places[unused]]), default=0.0)
        chance = math.sqrt(1 / max(classes.gap_count, 1) + 1 / max(classes.counts.sum(), 1))
        return bool(shift > 4 * chance and shift * math.sqrt(self.strength(target, unused)) > 0.05)

    def centres(self, target: Variable, features: Sequence[Feature]) -> dict[int, Floats]:
        """Each class's mean features, drawn towards the middle if it has few rows."""
        classes, chosen = self.classes[target], set(features)
        places = [n for n, feature in enumerate(self.features) if feature in chosen]
        shrunk = classes.means[:, places] * (classes.counts / (classes.counts + 3))[:, None]
        return dict(zip(classes.labels, shrunk, strict=True))

    def never_reported_by(self, target: Variable) -> Variable | None:
        """A column with a class in which nobody reports the target, beyond what chance would do."""
        if target not in self._watched or not target.all_gaps:
            return None
        share, place = (
            target.all_gaps / (target.all_gaps + target.known),
            self._watched.index(target),
        )
        silent = {
            variable: float(classes.counts[classes.gaps[:, place] == classes.counts].sum())
            for variable, classes in self.classes.items()
            if len(classes.labels) <= 20
            and (classes.gaps[:, place] == classes.counts)[classes.counts >= 10].any()
        }
        best = max(silent, key=lambda variable: silent[variable], default=None)
        return best if best and silent[best] * math.log(share) < math.log(1e-8) else None


def _class(variable: Variable, most: int) -> str:
    score = variable.score
    own = f"greatest(-5, least(4, floor({score} / {_BIN})))" if variable.kind == "number" else score
    return (
        f"case when {variable.gap} "
        f"then case when {sampled(variable.all_gaps, most // 2)} then {_GAP_CLASS} end "
        f"when {score} is not null and {sampled(variable.known, most)} then {own} end"
    )


def _deviations(job: Job, sample: str, terms: list[str]) -> Floats:
    figures = [f"sum(cast({t} as double){square})" for t in terms for square in ("", f" * {t}")]
    count, *sums = totals(job, sample, ["count(*)", *figures])
    means, squares = (np.array(sums[n::2], dtype=float) / max(count, 1) for n in (0, 1))
    deviations = np.sqrt(np.maximum(np.nan_to_num(squares - means**2), 0))
    return np.where(deviations > 0, deviations, np.inf)


def _classes(rows: list[Sequence[float]], deviations: Floats, watched: int) -> Classes:
    width = len(deviations)
    table = np.array(rows, dtype=float).reshape(len(rows), 2 + width + watched)
    gaps, table = table[table[:, 0] == _GAP_CLASS], table[table[:, 0] != _GAP_CLASS]
    counts, sums = table[:, 1], table[:, 2 : 2 + width]
    middle = sums.sum(axis=0) / max(counts.sum(), 1)
    gap_count = float(gaps[:, 1].sum())
    gap_means = gaps[0, 2 : 2 + width] / gap_count if gap_count else middle
    return Classes(
        labels=[int(label) for label in table[:, 0]],
        counts=counts,
        means=(sums / counts[:, None] - middle) / deviations,
        gap_count=gap_count,
        gap_means=(gap_means - middle) / deviations,
        gaps=table[:, 2 + width :],
    )


def _explained(classes: Classes) -> Floats:
    """For each feature, the variance between the classes, less what chance gives."""
    total = max(classes.counts.sum(), 1)
    between = classes.counts @ classes.means**2 / total - (len(classes.labels) - 1) / total
    # A line through the classes spends one degree of freedom, and so shows more in few rows.
    line = np.array(classes.labels, dtype=float)
    line -= classes.counts @ line / total
    spread = classes.counts @ line**2 or np.inf
    along = ((classes.counts * line) @ classes.means) ** 2 / (spread * total) - 1 / total
    # Rounded, so that no choice hangs on the last digit of a sum.
    return np.asarray(np.maximum(np.maximum(between, along), 0).round(9))

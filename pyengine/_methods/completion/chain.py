"""Sweeps over the columns until the imputed values stop drifting."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from pyengine._engines.names import Relation
from pyengine._jobs.job import Job
from pyengine._methods.completion.draws import Draws
from pyengine._methods.completion.predictors import Model
from pyengine._methods.completion.request import Request
from pyengine._methods.completion.source import totals
from pyengine._methods.completion.steps import Step
from pyengine._methods.completion.tight import split_steps
from pyengine._methods.completion.variables import SCALE, Variable, any_of, flag

_MOST_SWEEPS = 20
# Where a column lacks more than this share, its draws hang longer on the last ones.
_MUCH_MISSING = 0.3
# In deviations of a column's score. A drift below this is too small to matter.
_DRIFT = 0.04
# The same for the share of the variance that a fit explains.
_GAIN = 0.02


@dataclass(frozen=True)
class Reading:
    """How a step's draws stood after a sweep."""

    mean: float
    count: int
    explained: float
    # Whether its model was that of the sweeps between the second and the last.
    is_usual: bool


@dataclass(frozen=True)
class Run:
    sweeps: int
    unsettled: list[Variable]


def run_chain(
    job: Job,
    request: Request,
    state: Relation,
    steps: list[Step],
    show: Callable[[int, float], None],
) -> Run:
    """`show` is told the sweep, from 1, and the share of the expected work that is done."""
    draws = Draws(job, request, state)
    needs_one = _needs_one_sweep(job, state, steps)
    history: list[list[Reading]] = []
    is_slow = any(
        v.all_gaps > _MUCH_MISSING * (v.all_gaps + v.known) for s in steps for v in s.drawn
    )
    fewest = request.sweeps or (1 if needs_one else 5 if is_slow else 3)
    most = request.sweeps or _MOST_SWEEPS
    for sweep in range(1, most + 1):
        is_last = sweep == most or (sweep >= fewest and not _drifting(steps, history))
        fits = []
        for n, step in enumerate(steps):
            show(sweep, (sweep - 1 + n / len(steps)) / max(fewest, sweep + (not is_last)))
            model = _model_in(1 if needs_one else sweep, step)
            model = model if is_last else model.in_brief()
            fits.append(draws.run(step, model, f"complete/{sweep}/{n}", sweep == 1, is_last))
        if needs_one and is_last:
            return Run(sweep, [])
        explained = [fit.explained for fit in fits]
        if sweep == 1 and not is_last:
            steps = split_steps(job, state, steps, [fit.tight for fit in fits])
            explained = [0.0] * len(steps)
        history.append(_readings(job, state, steps, explained, sweep > 2 and not is_last))
        if is_last and not _drifting(steps, history):
            break
    unknown = [step for step in steps if sweep < 3 and step.unready & {*step.model.predictors}]
    return Run(sweep, [v for step in _drifting(steps, history) + unknown for v in step.drawn])


def _model_in(sweep: int, step: Step) -> Model:
    """The first sweep has no values yet for later columns. The second leaves out their twins."""
    if sweep > 2:
        return step.model
    return step.model.without(step.unready if sweep == 1 else step.unready & step.model.twins)


def _needs_one_sweep(job: Job, state: Relation, steps: list[Step]) -> bool:
    """One is exact if no column reads a later one, or if whoever lacks a column lacks all later."""
    if not any(step.unready & {*step.model.predictors} for step in steps):
        return True
    if any(step.drawn[1:] or step.drawn[0].applies for step in steps):
        return False
    breaks = any_of(f"({a.drawn[0].gap} and not {b.drawn[0].gap})" for a, b in pairwise(steps))
    return not totals(job, state, [f"sum({flag(breaks)})"])[0]


def _readings(
    job: Job, state: Relation, steps: list[Step], explained: list[float], is_usual: bool
) -> list[Reading]:
    figures = [
        f"{function}(case when {step.takes} then cast({step.stages[0].outcome} as double) end)"
        for step in steps
        for function in ("sum", "count")
    ]
    found = totals(job, state, figures)
    return [
        Reading((total or 0) / max(count, 1) / SCALE, count, share, is_usual)
        for total, count, share in zip(found[::2], found[1::2], explained, strict=True)
    ]


def _drifting(steps: list[Step], history: list[list[Reading]]) -> list[Step]:
    """Those whose mean has gone one way for two sweeps, or whose fit still gains, beyond chance."""
    if len(history) < 3:
        return []

    def drifts(values: list[float], allowed: float) -> bool:
        before, last = values[1] - values[0], values[2] - values[1]
        return before * last > 0 and abs(last) > allowed / 2 and abs(before + last) > allowed

    found = []
    for n, step in enumerate(steps):
        readings = [sweep[n] for sweep in history[-3:]]
        left = max(0.05, 1 - readings[-1].explained)
        noise = math.sqrt(2 * left / max(readings[-1].count, 1) + 2 * left / max(step.donors, 1))
        shares = [sweep[n].explained for sweep in history if sweep[n].is_usual][-4:] or [0]
        gains = shares[-1] - shares[0] > _GAIN + 1.5 * left / math.sqrt(min(step.donors + 1, 2500))
        if gains or drifts([reading.mean for reading in readings], _DRIFT + 4 * noise):
            found.append(step)
    return found

"""Columns that nearly determine each other, as height, weight and BMI do.

In a row that lacks two of them, each would be drawn to fit the other's last value, and the pair
would wander away from what the row did report. So there the earlier is drawn without the later.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from pyengine._engines.names import Relation
from pyengine._jobs.job import Job
from pyengine._methods.completion.steps import Step, common_patterns
from pyengine._methods.completion.variables import Variable

_MOST_PATTERNS = 4


def split_steps(
    job: Job, state: Relation, steps: list[Step], tight: Sequence[Sequence[Variable]]
) -> list[Step]:
    """`tight` has, for each step, the earlier columns that its own fit hangs on."""
    partners: dict[Variable, set[Variable]] = defaultdict(set)
    for step, inputs in zip(steps, tight, strict=True):
        for variable in inputs:
            partners[variable] |= {*inputs, *step.drawn}
    return [part for step in steps for part in _split(job, state, step, partners)]


def _split(
    job: Job, state: Relation, step: Step, partners: Mapping[Variable, set[Variable]]
) -> Iterator[Step]:
    held = {v for each in step.drawn for v in partners.get(each, ())} & step.unready
    later = [variable for variable in step.model.predictors if variable in held]
    if not later:
        yield step
        return
    for lacking, rows in common_patterns(job, state, later, step.clears, _MOST_PATTERNS):
        yield replace(
            step,
            model=step.model.without(lacking),
            takes=f"({step.takes} and {rows})",
            clears=f"({step.clears} and {rows})",
        )

"""What `complete` prints: its choices, and how far it has come."""

import sys
import time
from collections import defaultdict
from collections.abc import Callable, Mapping
from textwrap import fill

from pyengine import _console as console
from pyengine._jobs.job import Job
from pyengine._methods.completion.request import Request
from pyengine._methods.completion.source import HOUSEHOLD_SIZE
from pyengine._methods.completion.steps import Step
from pyengine._methods.completion.variables import Variable

_NAMES_SHOWN = 6
_QUIET_SECONDS = 10


def choices(request: Request, steps: list[Step], gaps: Mapping[Variable, int]) -> str:
    first_steps: dict[Variable, Step] = {}
    for step in steps:
        first_steps |= {variable: step for variable in step.drawn if variable not in first_steps}
    rows = [
        (
            v.name,
            f"{gaps.get(v, v.gaps):,}",
            _kind(v, step, request),
            step.neighbours,
            _predictors(step),
        )
        for v in request.variables
        if v.is_imputed and v in first_steps
        for step in [first_steps[v]]
    ]
    heading = ["column", "gaps", "as", "nearest", "predicted by"]
    lines = [console.table_of(heading, rows)] if rows else ["Nothing is imputed."]
    groups = defaultdict(list)
    constants = [v for v in request.variables if v.reason == "constant" and not v.gaps]
    constants = constants if len(constants) > _NAMES_SHOWN else []
    for variable in (each for each in request.variables if each not in constants):
        if variable.derived:
            groups["Computed"].append(variable.name)
        elif variable in first_steps and not variable.is_imputed:
            groups["Filled only to predict others"] += [variable.name] * bool(variable.gaps)
        elif variable is request.weight and variable not in request.named:
            groups["Left alone"].append(f"{variable.name} (the weight)")
        elif variable.reason not in ("", "ours") and variable.name != HOUSEHOLD_SIZE:
            left = f", with {console.counted(variable.gaps, 'gap')}" if variable.gaps else ""
            groups["Left alone"].append(f"{variable.name} ({variable.reason}{left})")
    groups["Left alone"] += [f"{len(constants):,} constants with no gap"] * bool(constants)
    lines += [
        fill(f"{title}: {', '.join(names)}.", 100, subsequent_indent="  ", break_on_hyphens=False)
        for title, names in groups.items()
        if names
    ]
    return "\n".join(lines)


def _kind(variable: Variable, step: Step, request: Request) -> str:
    is_plain = variable.family in ("date", "time", "boolean") and variable not in request.kinds
    words = [variable.family if is_plain else str(variable.kind)]
    words += ["household"] * variable.is_shared + ["skips"] * bool(variable.applies)
    words += ["block"] * any(variable in block for block in request.blocks)
    return ", ".join(words + ["trees"] * (step.method == "trees"))


def _predictors(step: Step) -> str:
    names = [variable.name for variable in step.model.predictors]
    if len(names) > _NAMES_SHOWN + 1:
        return f"{', '.join(names[:_NAMES_SHOWN])} and {len(names) - _NAMES_SHOWN} more"
    return ", ".join(names) or "nothing"


def progress(job: Job, is_quiet: bool) -> Callable[[int, float], None]:
    """Moves a terminal's bar. A log or a notebook gets a line now and then."""
    last_shown = time.monotonic()

    def show(sweep: int, share: float) -> None:
        nonlocal last_shown
        job.percent_done = 100 * share
        is_due = time.monotonic() - last_shown > _QUIET_SECONDS
        if is_due and not is_quiet and not sys.stderr.isatty():
            console.complain(f"Sweep {sweep}: about {share:.0%} done.")
            last_shown = time.monotonic()

    return show

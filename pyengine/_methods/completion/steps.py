"""The draws of one sweep, in their order."""

from collections.abc import Iterator
from dataclasses import dataclass

from pyengine._engines.names import Relation
from pyengine._jobs.job import Job
from pyengine._methods.completion.conditions import Conditions
from pyengine._methods.completion.predictors import Model, choose_model
from pyengine._methods.completion.request import Request
from pyengine._methods.completion.screening import Screening
from pyengine._methods.completion.source import totals
from pyengine._methods.completion.stages import Stage, block_stage, finer_stages, stages_of
from pyengine._methods.completion.variables import Variable, all_of, any_of, flag, refuse

# A block's rarer patterns of gaps share one model.
_MOST_PATTERNS = 8


@dataclass(frozen=True)
class Step:
    """A column's draw, or that of a block's columns in one pattern of gaps. Conditions are SQL."""

    drawn: list[Variable]
    # Its own columns and its block's, and all that come after.
    unready: frozenset[Variable]
    model: Model
    stages: list[Stage]
    last_stages: list[Stage]
    conditions: Conditions
    gives: str
    takes: str
    # The rows whose last values go: those that take, and those that are no longer asked.
    clears: str
    # True in a row that answered a question which hangs on this one, if that is to be matched on.
    answered: str | None
    donors: int
    neighbours: int
    method: str


def plan_steps(
    job: Job, request: Request, state: Relation, screening: Screening, usable: list[Variable]
) -> list[Step]:
    wanted = _groups(request, [variable for variable in usable if variable.is_imputed])
    models = [choose_model(request, screening, group, usable) for group in wanted]
    chained = {variable for group in wanted for variable in group}
    chained |= {v for model in models for v in model.predictors if v.all_gaps}
    groups = _in_order(_groups(request, [variable for variable in usable if variable in chained]))
    usable = [variable for variable in usable if variable in chained or not variable.all_gaps]
    steps = []
    for n, group in enumerate(groups):
        later = {variable for each in groups[n + 1 :] for variable in each}
        for drawn, rows in _patterns(job, state, group):
            gives, takes = _roles(drawn)
            gives, takes = f"(_gives and {gives})", f"({rows} and {takes})"
            has_answers, answered = _answered(job, request, state, drawn, gives, takes)
            model = choose_model(request, screening, drawn, usable)
            model = model if has_answers else model.without_answers()
            stages = (
                [block_stage(drawn, screening, model.features)]
                if drawn[1:]
                else stages_of(drawn[0], screening, model.features)
            )
            donors, gaps = drawn[0].known, drawn[0].all_gaps
            if drawn[1:] or drawn[0].applies or request.donors:
                counts = [f"count(*) filter (where {role})" for role in (gives, takes)]
                donors, gaps = totals(job, f"{state} where _replicate = 1", counts)
            finer = None if drawn[1:] else finer_stages(drawn[0], donors)
            steps.append(
                Step(
                    drawn=drawn,
                    unready=frozenset({*later, *group}),
                    model=model,
                    stages=stages,
                    last_stages=finer or stages,
                    conditions=Conditions(request, drawn, later),
                    gives=gives,
                    takes=takes,
                    clears=rows,
                    answered=answered,
                    donors=donors,
                    neighbours=request.neighbours.get(drawn[0])
                    or _neighbours(request, donors, gaps),
                    method=request.methods.get(drawn[0], "linear"),
                )
            )
    return steps


def _groups(request: Request, chained: list[Variable]) -> list[list[Variable]]:
    blocks = [[variable for variable in block if variable in chained] for block in request.blocks]
    alone = [[v] for v in chained if not any(v in block for block in blocks)]
    return [group for group in blocks + alone if group]


def _in_order(groups: list[list[Variable]]) -> list[list[Variable]]:
    """The fewest gaps first; but a filter before its questions, and a bound before its column."""

    def waits(group: list[Variable], left: set[Variable], names: tuple[str, ...]) -> bool:
        formulas = (getattr(variable, name) for variable in group for name in names)
        return any(set(f.inputs) & left - set(group) for f in formulas if f)

    waiting = sorted(groups, key=lambda group: (max(v.all_gaps for v in group), group[0].number))
    ordered = []
    while waiting:
        left = {variable for group in waiting for variable in group}
        free = [group for group in waiting if not waits(group, left, ("applies",))]
        if not free:
            refuse("blocks and applies go in a circle. Put a filter in the block that hangs on it.")
        ordered.append(next((g for g in free if not waits(g, left, ("low", "high"))), free[0]))
        waiting.remove(ordered[-1])
    return ordered


def _patterns(
    job: Job, state: Relation, group: list[Variable]
) -> Iterator[tuple[list[Variable], str]]:
    """The columns that are missing together, and a condition for those rows."""
    if not group[1:]:
        yield group, group[0].gap
        return
    among = any_of(variable.gap for variable in group)
    for drawn, rows in common_patterns(job, state, group, among, _MOST_PATTERNS):
        yield drawn, f"({among} and {rows})"


def common_patterns(
    job: Job, state: Relation, variables: list[Variable], among: str, most: int
) -> Iterator[tuple[list[Variable], str]]:
    """The gaps of each pattern, and its condition. The rarer ones count as lacking everything."""
    gaps = [variable.gap for variable in variables]
    found = job.rows("_completion_patterns", state=state, gaps=gaps, among=among, most=most + 1)
    covered = []
    for pattern in found.values[:most]:
        lacks = dict(zip(variables, pattern, strict=True))
        covered.append(all_of(v.gap if lacks[v] else f"not {v.gap}" for v in variables))
        yield [variable for variable in variables if lacks[variable]], covered[-1]
    if found.values[most:]:
        yield variables, f"not {any_of(covered)}"


def _roles(drawn: list[Variable]) -> tuple[str, str]:
    """Who gives and who takes. A block's donor may lack what it was not asked."""
    if not drawn[1:]:
        return f"{drawn[0].is_reported} and {drawn[0].is_asked}", drawn[0].is_asked
    gives = all_of(f"({v.is_reported} = {v.is_asked})" for v in drawn)
    if not any(v.applies and set(v.applies.inputs) & set(drawn) for v in drawn):
        gives += f" and {any_of(variable.is_reported for variable in drawn)}"
        return gives, any_of(f"({v.gap} and {v.is_asked})" for v in drawn)
    return gives, "true"


def _answered(
    job: Job, request: Request, state: Relation, drawn: list[Variable], gives: str, takes: str
) -> tuple[bool, str | None]:
    """Whether any recipient has an answer behind these filters, and `Step.answered`.

    Of the rows that lack a filter, those with an answer behind it are known to pass it, so the rest
    are less likely to. They are matched to donors with no such answer. But a row without its filter
    is often without the answer for that very reason, so as many donors are counted as unanswered
    as make the two shares equal.
    """
    filters = [variable for variable in drawn if variable.is_imputed]
    hanging = [
        f"(not {variable.gap} and {variable.value} is not null)"
        for variable in request.variables
        if variable.dtype and variable not in drawn and variable.hangs_on(filters)
    ]
    if not hanging:
        return False, None
    has = any_of(hanging)
    counts = [
        f"sum({flag(f'{rows}{more}')})" for rows in (gives, takes) for more in ("", f" and {has}")
    ]
    donors, answering, takers, taking = totals(job, f"{state} where _replicate = 1", counts)
    if not taking or not 0 < answering < donors:
        return bool(taking), None
    kept = max(min(1, (taking / takers) / (answering / donors)), min(1, 20 / answering))
    return True, f"({has} and (not {gives} or _lot % 1000 < {round(1000 * kept)}))"


def _neighbours(request: Request, donors: int, gaps: int) -> int:
    """Few keep the matches close in a thin tail. But weights act only among the neighbours, and so
    does the bootstrap, which matters the more as more is missing."""
    wanted = [min(5, max(3, donors // 10))]
    if request.weight:
        wanted.append(min(10, donors // 200))
    if request.replicates:
        wanted.append(min(20, donors // 20, 10 * gaps // max(donors, 1)))
    return max(wanted)

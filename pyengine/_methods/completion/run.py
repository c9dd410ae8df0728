"""The whole of `complete`, from a job's tables to its result."""

from contextlib import nullcontext

from pyengine import _console as console
from pyengine._engines.names import Relation
from pyengine._jobs.job import Job
from pyengine._jobs.job import Step as Result
from pyengine._methods.completion import outcome, summary
from pyengine._methods.completion.chain import run_chain
from pyengine._methods.completion.kinds import decide_kinds
from pyengine._methods.completion.request import Request
from pyengine._methods.completion.screening import Screening
from pyengine._methods.completion.source import Source
from pyengine._methods.completion.state import find_shared, make_state, share_values
from pyengine._methods.completion.steps import Step, plan_steps
from pyengine._methods.completion.trees import require_trees
from pyengine._methods.completion.variables import Variable, refuse


def complete_table(job: Job) -> Result:
    request = Request(job)
    is_quiet = bool(job.arguments["quiet"])
    if "trees" in request.methods.values():
        require_trees(job)
    source = Source(job, request)
    edits = None
    if job.arguments["edits"]:
        # Rules need a parser and a solver, which take long to import.
        from pyengine._methods.completion.edits import Edits

        edits = Edits(job, request, job.arguments["edits"])
        request.rules = edits.formulas()
    decide_kinds(job, request, source)
    warnings = _choose_imputed(request) + find_shared(job, request, source)
    usable = _usable(request)
    state = make_state(job, request, source, usable)
    steps = []
    if any(variable.is_imputed for variable in usable):
        for variable in (each for each in usable if each.is_shared):
            share_values(job, request, state, variable)
        chained = [variable for variable in usable if variable.all_gaps]
        screening = Screening(job, state, usable, chained, source.rows)
        steps = plan_steps(job, request, state, screening, usable)
        warnings += _unasked(screening, usable)
        warnings += _by_weight(request, screening, steps)
    if not is_quiet:
        console.say(summary.choices(request, steps, outcome.asked_gaps(job, request, state)))
    if steps:
        warnings += _run(job, request, state, steps, is_quiet)
    warnings += outcome.faults(job, request, state)
    filled = outcome.count_filled(job, request, state)
    table = outcome.result_table(job, request, source, state, edits.flags() if edits else {})
    job.drop(state)
    if edits:
        table, failures = edits.adjusted(table)
        warnings += failures
    job.notices_on_record += [f"duckdeck.complete: {warning}" for warning in warnings]
    tally = f"{console.counted(source.own_rows, 'row')}, {console.counted(filled, 'value')} imputed"
    imputed = [v.name for v in request.variables if v.is_imputed or v.derived]
    return Result(table, {"impute": imputed}, tally)


def _choose_imputed(request: Request) -> list[str]:
    warnings = []
    for variable in request.variables:
        is_wanted = request.impute is None or variable in request.impute
        variable.is_imputed = bool(is_wanted and variable.kind and variable.gaps)
        variable.is_imputed &= variable not in request.design
        if variable.reason == "no values" and variable.gaps:
            if variable in (request.impute or []):
                refuse(f"no row has a value of '{variable.name}' to give. Leave it out of impute.")
            if request.impute is None:
                warnings.append(f"no row has a value of '{variable.name}', so it stays null.")
    return warnings


def _usable(request: Request) -> list[Variable]:
    """The columns that are imputed, or may predict one that is."""
    imputed = [variable for variable in request.variables if variable.is_imputed]
    is_free = request.predictors is None and not all(v in request.predictors_of for v in imputed)
    named = {*imputed, *(request.predictors or [])}
    named |= {variable for each in request.predictors_of.values() for variable in each}
    return [v for v in request.variables if v.kind and imputed and (is_free or v in named)]


def _unasked(screening: Screening, usable: list[Variable]) -> list[str]:
    by_filter: dict[Variable, list[str]] = {}
    for variable in usable:
        is_free = variable.is_imputed and not variable.applies
        if is_free and (other := screening.never_reported_by(variable)):
            by_filter.setdefault(other, []).append(f"'{variable.name}'")
    return [
        f"at some values of '{other.name}' no row reports {', '.join(names)}. If nothing was "
        "asked there, say so with applies. As it is, those rows get values from rows unlike them."
        for other, names in by_filter.items()
    ]


def _by_weight(request: Request, screening: Screening, steps: list[Step]) -> list[str]:
    """Where the weight tells of the gaps, and of the values more than any predictor does."""
    weight = request.weight
    if not weight or weight not in screening.variables:
        return []
    names = dict.fromkeys(
        f"'{v.name}'"
        for step in steps
        for v in step.drawn
        if v.is_imputed and weight not in step.model.predictors and screening.could_bias(v, weight)
        if all(
            screening.strength(v, weight) > screening.strength(v, p) for p in step.model.predictors
        )
    )
    warning = (
        f"the weight tells who lacks {', '.join(names)}, and their values, so these may be biased. "
        "Put the strata in the table, or name the weight among the predictors."
    )
    return [warning] * bool(names)


def _run(
    job: Job, request: Request, state: Relation, steps: list[Step], is_quiet: bool
) -> list[str]:
    has_bar = is_quiet or job.shows_progress
    with nullcontext() if has_bar else console.progress_bar("complete", job.progress):
        run = run_chain(job, request, state, steps, summary.progress(job, is_quiet))
    job.percent_done = None
    sweeps = console.counted(run.sweeps, "sweep")
    if not run.unsettled:
        if not is_quiet:
            console.say(f"Settled in {sweeps}.")
        return []
    names = ", ".join(dict.fromkeys(f"'{variable.name}'" for variable in run.unsettled))
    return [
        f"the chains have not settled after {sweeps}, for {names}. Ask for more sweeps, or take "
        "out a predictor that is missing in the same rows and is nearly the same thing."
    ]

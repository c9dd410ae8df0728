"""Makes the table that the chain works on: macros/completion/state.sql."""

from typing import Any

from pyengine._engines.names import Relation, double
from pyengine._jobs.job import Job
from pyengine._methods.completion.kinds import level_number
from pyengine._methods.completion.request import Request
from pyengine._methods.completion.scores import pieces
from pyengine._methods.completion.source import Source
from pyengine._methods.completion.variables import Variable, refuse

# Households that would disagree by chance, and do not, before a column is taken to be theirs.
_EVIDENCE = 4
# A donor's weight is a whole number of these parts of the largest.
_WEIGHT_PARTS = 2**20


def make_state(job: Job, request: Request, source: Source, scored: list[Variable]) -> Relation:
    read = request.read_by_formulas | {v for v in source.variables if v.is_imputed}
    held = [variable for variable in source.variables if variable in read or variable in scored]
    traced = [v.number for v in scored if v.is_imputed and request.is_tracked]
    carried = [f"_id_{n}" for n, _ in enumerate(request.id, start=1)]
    carried += ["_home"] * bool(request.household) + ["_name"] * bool(traced)
    carried += [variable.value for variable in held if variable in read]
    carried += [variable.gap for variable in held] + [variable.score for variable in scored]
    carried += [f"false as {v.moved}" for v in held if v.is_imputed and v.is_bounded]
    plan = {
        "rows": source.rows,
        "copies": request.replicates or 1,
        "has_households": bool(request.household),
        "is_bootstrapped": bool(request.replicates),
        "weight_unit": double((source.top_weight or 1) / (_WEIGHT_PARTS if request.weight else 1)),
        "donors": request.donors.sql() if request.donors else "true",
        "scored": [_scoring(job, variable) for variable in scored],
        "carried": carried,
        "traced": traced,
    }
    select = source.select(held, numbered=True)
    return job.store(job.sql("_completion_state", source=select, plan=plan, seed=request.seed))


def _scoring(job: Job, variable: Variable) -> dict[str, Any]:
    if variable.kind != "number":
        return {"number": variable.number, "score": level_number(variable)}
    value = f"_plain_{variable.number}"
    line = job.sql("_completion_score", value=value, pieces=pieces(variable, value))
    score = f"case when {value} is not null then floor({line}) end"
    return {"number": variable.number, "plain": variable.plain, "score": score}


def find_shared(job: Job, request: Request, source: Source) -> list[str]:
    """Marks the household's own columns. Returns warnings of those on which members disagree."""
    if not request.household:
        return []
    chosen = source.variables if request.shared is None else request.shared
    gapped = [variable for variable in chosen if variable.kind and variable.all_gaps]
    if not gapped:
        return []
    numbers = [variable.number for variable in gapped]
    [found] = job.rows(
        "_completion_agreement", source=source.select(gapped), numbers=numbers
    ).values
    warnings = []
    for variable, pairs, conflicts in zip(gapped, found[::2], found[1::2], strict=True):
        is_evident = not conflicts and pairs * _variety(variable) >= _EVIDENCE
        variable.is_shared = is_evident if request.shared is None else True
        if variable.is_shared and conflicts:
            warnings.append(
                f"members of {conflicts:,} household(s) report different values of "
                f"'{variable.name}'. Those stay, and the first member's fills the others' gaps."
            )
        elif request.shared is None and 0 < conflicts * 50 < pairs * _variety(variable):
            warnings.append(
                f"'{variable.name}' differs within only {conflicts:,} household(s), and is imputed "
                "for each member. If it is the household's, name it in household_columns."
            )
    for block in request.blocks:
        if len({variable.is_shared for variable in block if variable.all_gaps}) > 1:
            names = ", ".join(variable.name for variable in block)
            refuse(f"the block {names} mixes columns of households and of members. Split it.")
    return warnings


def _variety(variable: Variable) -> float:
    """The chance that two strangers differ, without which members' agreement tells nothing."""
    if variable.kind == "number":
        return 1 - variable.commonest**2
    counts = variable.levels.values()
    return 1 - sum(count**2 for count in counts) / sum(counts) ** 2


def share_values(job: Job, request: Request, state: Relation, variable: Variable) -> None:
    """Gives a household's reported value to the members who lack it."""
    is_traced = request.is_tracked and variable.is_imputed
    names = [variable.score, variable.gap, *[variable.value] * variable.is_imputed]
    names += [variable.donor] * is_traced
    column = {"number": variable.number, "copied": names[:1] + names[2:3], "is_traced": is_traced}
    column["is_asked"] = variable.is_asked
    job.update(state, "_slot", job.sql("_completion_shared", state=state, column=column), names)

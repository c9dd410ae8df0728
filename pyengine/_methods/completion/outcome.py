"""The finished table, and what the caller must know of it."""

from collections.abc import Iterator, Mapping

from pyengine._engines.names import Relation, quote
from pyengine._jobs.job import Job
from pyengine._methods.completion.conditions import bound_rules
from pyengine._methods.completion.request import Request
from pyengine._methods.completion.source import Source, totals
from pyengine._methods.completion.variables import Variable, all_of, any_of, flag


def result_table(
    job: Job, request: Request, source: Source, state: Relation, flags: Mapping[Variable, str]
) -> Relation:
    """`flags` names a further column for some variables, which is true where they were filled."""
    filled = [variable for variable in request.variables if variable.is_imputed or variable.derived]
    select = job.sql(
        "_completion_result",
        relation=request.data,
        id=[variable.name for variable in request.id],
        state=state,
        columns=[_column(variable, source) | {"flag": flags.get(variable)} for variable in filled],
        is_replicated=bool(request.replicates),
    )
    return job.store(select)


def _column(variable: Variable, source: Source) -> dict[str, str | None]:
    def read(each: Variable) -> str:
        return f"taker.{each.value}"

    is_held = variable.dtype and not source.is_blank(variable)
    old = f"given.{quote(variable.name)}" if is_held else "null"
    new, donor, tests = read(variable), f"taker.{variable.donor}", []
    detail = "'household'" if variable.is_shared else None
    if variable.derived:
        new, donor, detail = variable.as_read(read), "null", "'derived'"
        if variable.dtype:
            new = f"(case when taker.{variable.gap} then {new} end)"
        else:
            # A new column counts as imputed only where one of its inputs was.
            inputs = [each for each in variable.derived.inputs if each.is_imputed]
            tests = [
                any_of(f"(given.{quote(v.name)} is null and {read(v)} is not null)" for v in inputs)
            ]
    elif variable.is_bounded:
        detail = f"case when taker.{variable.moved} then 'bound' else {detail or 'null'} end"
    is_set = all_of([f"{old} is null", f"{new} is not null", *tests])
    column = {"column": variable.name, "old": old, "new": new, "is_set": is_set}
    return column | {"donor": donor, "detail": detail}


def asked_gaps(job: Job, request: Request, state: Relation) -> dict[Variable, int]:
    """Before the chain: for each column with a skip pattern, the nulls where it may be asked."""
    skipped = {v: v.applies.sql() for v in request.variables if v.is_imputed and v.applies}
    counts = [
        f"count(*) filter (where {v.gap} and coalesce({applies}, {_lacks_input(v)}))"
        for v, applies in skipped.items()
    ]
    found = totals(job, f"{state} where _receives and _replicate = 1", counts)
    return dict(zip(skipped, found, strict=True))


def count_filled(job: Job, request: Request, state: Relation) -> int:
    """The gaps that now have a value, in the first replicate."""
    imputed = [variable for variable in request.variables if variable.is_imputed]
    rows = f"{state} where _receives and _replicate = 1"
    left = totals(job, rows, [f"sum({flag(f'{v.gap} and {v.value} is null')})" for v in imputed])
    return sum(variable.gaps for variable in imputed) - sum(count or 0 for count in left)


def faults(job: Job, request: Request, state: Relation) -> list[str]:
    """Counts of what could not be done, in the replicate that has the most."""
    checks = [check for variable in request.variables for check in _checks(variable)]
    if not checks:
        return []
    conditions = [condition for condition, _ in checks]
    [counts] = job.rows("_completion_faults", state=state, conditions=conditions).values
    return [
        message.replace("#", f"{count:,} row(s)", 1)
        for (_, message), count in zip(checks, counts, strict=True)
        if count
    ]


def _checks(variable: Variable) -> Iterator[tuple[str, str]]:
    name, value = f"'{variable.name}'", variable.as_read(lambda each: each.value)
    if variable.is_imputed:
        yield (
            f"{variable.gap} and {value} is null and {variable.is_asked}",
            f"# found no donor for {name}, and stay null. "
            "No row may give it, or its bounds leave no room.",
        )
    if variable.is_imputed and variable.is_bounded:
        yield (
            variable.moved,
            f"# found no donor inside the bounds of {name}, and got the nearer bound itself.",
        )
    if variable.applies and variable.dtype:
        applies = variable.applies.sql()
        yield (
            f"not {variable.gap} and {variable.value} is not null and not {applies}",
            f"# have a value of {name} where it does not apply. They keep it, and are no donors.",
        )
        yield (
            f"{variable.gap} and {applies} is null and {_lacks_input(variable)}",
            f"# lack what tells whether {name} applies, so it stays null there.",
        )
    if rules := bound_rules(variable):
        breaks = any_of(f"not {rule.sql()}" for rule in rules)
        drawn = any_of(v.gap for rule in rules for v in rule.inputs if v.is_imputed)
        yield (
            f"{breaks} and not {drawn}",
            f"# are outside the bounds of {name} by what they or their household reported, "
            "which is never changed.",
        )
        yield (
            f"{breaks} and {drawn}",
            f"# are outside the bounds of {name} with imputed values, as no donor would do. "
            "Bound the columns that it is computed from, or give the bound as one of the edits.",
        )
    if variable.derived and variable.dtype:
        computed = variable.derived.sql()
        differs = f"{variable.value} != {computed}"
        if variable.family == "number":
            differs = f"abs({variable.value} - {computed}) > 1e-2 * abs({variable.value}) + 1e-9"
        inputs = any_of(each.gap for each in variable.derived.inputs if each.is_imputed)
        yield (
            f"{differs} and {inputs}",
            f"# report a {name} that its formula misses by over 1% on their imputed values. "
            "It stays as reported. To make them agree, give the formula as one of the edits.",
        )


def _lacks_input(variable: Variable) -> str:
    """A filter that was not itself asked is no gap."""
    assert variable.applies
    stored = [each for each in variable.applies.inputs if each.dtype and not each.derived]
    return any_of(f"({v.gap} and {v.value} is null and {v.is_asked})" for v in stored)

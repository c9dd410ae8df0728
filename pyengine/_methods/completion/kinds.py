"""What each column is: a number, a category, or something to leave alone."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from pyengine._engines.names import double, literal
from pyengine._jobs.arguments import ROW_NUMBER
from pyengine._jobs.job import Job
from pyengine._methods.completion.request import Request
from pyengine._methods.completion.scores import Knot, scores_at
from pyengine._methods.completion.source import Source, totals
from pyengine._methods.completion.variables import Variable, refuse

_SAMPLE = 20_000
_MOST_LEVELS = 250
_MOST_CODES = 12
_FEW_VALUES = 32
_ID_WORDS = {"id", "uuid", "guid", "key", "ssn", "tin", "ein", "serial", "serialno", "seqn"}
_ID_ENDINGS = ("hhid", "recid", "caseid", "persid", "pid", "hid", "uid", "famid", "rowid")
_OUR_NAMES = (ROW_NUMBER, "duckdeck_changes", "imputed_columns", "adjusted_columns")
_OUR_ENDINGS = (
    *("_kept_code", "donor_id", "imputation_status", "prorate_status", "deduction_status"),
    *("repair_status", "repaired_columns", "failed_edits", "failed_edits_before"),
    *("review_rank", "review_effect", "has_outlier"),
)

Groups = dict[int, list[tuple[Any, ...]]]


def decide_kinds(job: Job, request: Request, source: Source) -> None:
    named = request.named
    for variable in source.variables:
        variable.reason = _plain_reason(variable, request, source, variable in named)
    used = [variable for variable in source.variables if not variable.reason]
    for variable in used:
        source.require_finite(variable)
    numbers = [v for v in used if v.is_measurable and request.kinds.get(v, "number") == "number"]
    shapes = _sampled(job, "_completion_knots", request, source, numbers, few=_FEW_VALUES)
    for variable in numbers:
        _shape_number(variable, shapes[variable.number], source, variable in request.kinds)
        if variable not in named and _is_id(variable, source, *shapes[variable.number][0][3:]):
            variable.kind, variable.reason = None, "an id"
    for is_measurable in (True, False):
        rest = [v for v in used if v not in numbers and v.is_measurable == is_measurable]
        shapes = _sampled(job, "_completion_levels", request, source, rest, most=_MOST_LEVELS)
        for variable in rest:
            rows = shapes[variable.number]
            variable.levels = {value: count for value, count, *_ in rows}
            if variable not in named:
                variable.reason = _text_reason(variable, *rows[0][2:])
            variable.kind = None if variable.reason else "category"
    _order_levels(job, request, source, used)


def _plain_reason(variable: Variable, request: Request, source: Source, is_named: bool) -> str:
    name, (low, high) = variable.name.lower(), source.ranges[variable]
    if name in _OUR_NAMES or (name.endswith(_OUR_ENDINGS) and not is_named):
        return "ours"
    if variable.derived:
        return "derived"
    if not variable.known:
        return "no values"
    is_wanted = variable.gaps and request.impute is None
    reasons = {
        "the id": variable in request.id,
        "the household": variable is request.household,
        f"of type {variable.dtype}": variable.family == "other",
        "constant": low == high,
        "not finite": not (is_wanted or source.is_finite(variable)),
    }
    return "" if is_named else next((reason for reason, holds in reasons.items() if holds), "")


def _sampled(
    job: Job,
    macro: str,
    request: Request,
    source: Source,
    variables: Sequence[Variable],
    **more: int,
) -> Groups:
    if not variables:
        return {}
    columns = [
        {"number": v.number, "value": v.plain, "share": double(min(1, _SAMPLE / v.known))}
        for v in variables
    ]
    select = source.select(variables)
    rows = job.rows(macro, source=select, columns=columns, seed=request.seed, **more).values
    grouped = groupby(rows, key=lambda row: int(row[0][1:]))
    return {number: [row[1:] for row in group] for number, group in grouped}


def _shape_number(
    variable: Variable, rows: list[tuple[Any, ...]], source: Source, is_declared: bool
) -> None:
    *_, total, distinct, is_whole = rows[0]
    is_code = is_whole and distinct <= _MOST_CODES and total >= 10 * distinct
    is_code &= variable.family == "number" and not is_declared
    # A rare value that the sample missed would be far from its neighbours as level 0.
    is_code &= source.ranges[variable] == (rows[0][0], rows[-1][0])
    if is_code or variable.family == "boolean":
        variable.kind = "code" if distinct > 2 else "category"
        variable.levels = {value: count for value, count, *_ in rows}
        return

    knots = [Knot(*row[:3]) for row in rows]
    variable.kind = "number"
    variable.knots = scores_at(knots, total, variable.known, source.ranges[variable])
    commonest = max(knots, key=lambda knot: knot.ties)
    variable.commonest = commonest.ties / total
    if commonest.ties > max(4, total / 25) and distinct > 2:
        variable.crowded = dict(variable.knots)[commonest.value]


def _is_named_as_id(name: str) -> bool:
    words = re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    return bool(words) and (words[0] == "id" or words[-1] in (*_ID_WORDS, *_ID_ENDINGS))


def _is_id(variable: Variable, source: Source, total: int, distinct: int, is_whole: bool) -> bool:
    """A plain running number is kept, as it may be a time. As a predictor it does no harm."""
    if variable.family != "number" or not is_whole:
        return False
    if _is_named_as_id(variable.name):
        return distinct == total or distinct > max(_MOST_CODES, total / 15)
    low, high = source.ranges[variable]
    is_long = low >= 1e7 and len(f"{low:.0f}") == len(f"{high:.0f}")
    return is_long and distinct == total >= 20 and not variable.all_gaps


def _text_reason(variable: Variable, total: int, distinct: int) -> str:
    if _is_named_as_id(variable.name) and (distinct == total or distinct > max(50, total / 15)):
        return "an id"
    lengths = sum(len(str(level)) for level in variable.levels) / len(variable.levels)
    is_varied = distinct > total / 2 and (distinct > _MOST_CODES or lengths > 24)
    return "free text" if is_varied or distinct == total > 4 else ""


def _order_levels(job: Job, request: Request, source: Source, used: list[Variable]) -> None:
    orders = {v: job.arguments.category_orders.get(v.name) for v in used if v.family == "text"}
    declared = {v: kind for v, kind in request.kinds.items() if v in used}
    for variable, order in (orders | declared).items():
        if not isinstance(order, list):
            continue
        try:
            levels = [float(each) if variable.is_measurable else str(each) for each in order]
        except (TypeError, ValueError):
            refuse(f"kinds for '{variable.name}' must list numbers, as the column holds them.")
        variable.levels = {level: variable.levels.get(level, 0) for level in levels}
        variable.kind, variable.reason = "ordered", ""
        unlisted = f"min({variable.plain}) filter (where {level_number(variable)} = 0)"
        [stray] = totals(job, f"({source.select([variable])})", [unlisted])
        if stray is not None:
            refuse(
                f"'{variable.name}' holds {stray!r}, which is not in its order. List it in kinds."
            )


def level_number(variable: Variable) -> str:
    """SQL for the number of a row's level."""
    listed = ", ".join(literal(v) if isinstance(v, str) else double(v) for v in variable.levels)
    place = f"coalesce(list_position([{listed}], {variable.plain}), 0)"
    return f"case when {variable.value} is not null then {place} end"

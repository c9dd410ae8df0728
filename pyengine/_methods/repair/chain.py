"""The steps of a repair, in order. After locating, only the located records are worked on."""

from math import inf
from typing import Any

from pyengine._engines.names import Relation, double, quote
from pyengine._jobs.job import Job, Step
from pyengine._methods.adjustment.adjust import adjust
from pyengine._methods.deduction.deduce import deduce
from pyengine._methods.known_errors.correction import correct_known_errors
from pyengine._methods.locating.costs import read_costs
from pyengine._methods.locating.rounds import locate
from pyengine._methods.repair.donors import from_donors, from_medians
from pyengine._methods.repair.plan import WORKING, Plan
from pyengine._methods.repair.settings import Settings
from pyengine._methods.rules.checks import chained
from pyengine._methods.rules.whole_columns import warn_of_whole_columns

_FINISHED = ("passed", "corrected", "deduced", "imputed", "adjusted")
_TOLD = {
    "from_medians": "had no donor, and were filled from medians and adjusted",
    "infeasible": "cannot pass the rules without a change to a value of infinite reliability",
    "too_hard": "passed the limit of work, or need a value that the column's type cannot hold, "
    "and were not repaired. Raise max_work, widen the type, or review them",
    "unsolvable_rule": "do not pass a rule that can only be checked",
}


def repaired(job: Job, settings: Settings, keeps_changes: bool) -> Step:
    """`job.arguments` are repair's. With `keeps_changes`, an untracked table becomes tracked."""
    given = job.arguments
    plan = Plan(job, settings)
    [[prefix]] = job.rows("_repair_prefix", plan=plan.for_macros, arguments=plan.checked).values
    if refusals := plan.rules.refusals():
        job.notices.append(f"{refusals} It is checked, but no value is located by it.")
    warn_of_whole_columns(job, plan.table, plan.rules)

    screened = _with_outliers(job, plan, settings, _corrected(job, plan, settings))
    forced = None
    if plan.judged:
        forced = plan.store("_outliers_to_impute", screened=screened, judged=plan.judged)
    located = locate(
        job,
        screened,
        plan.id,
        plan.rules,
        given["reliability"],
        given["seed"],
        forced=forced,
        max_work=given["max_work"],
        caller="repair",
    )
    mended = _mended(job, plan, screened, located)
    touched = plan.store(
        "_touched_rows",
        screened=screened,
        located=located,
        mended=mended,
        checks=[
            {"name": rule.name, "before": plan.check(rule, "old"), "after": plan.check(rule, "new")}
            for rule in plan.rules.rules
        ],
    )
    result = plan.store(
        "_repaired_rows",
        touched=touched,
        screened=screened if settings.outliers else None,
        prefix=prefix,
        keeps_changes=keeps_changes,
    )
    tally = _tally(job, touched, job.database.count(result), prefix)
    job.drop(screened, located, mended, touched, *filter(None, [forced]))
    if given["review"] is not None:
        result = _ranked(job, plan, result, prefix)
    return Step(result, {"donor_column": f"{prefix}donor_id"}, tally)


def _corrected(job: Job, plan: Plan, settings: Settings) -> Relation:
    costs = read_costs(job.arguments["reliability"], plan.names, job.columns(plan.table), plan.id)
    as_sql = {
        name: cost if isinstance(cost, str) else "'inf'::double" if cost == inf else double(cost)
        for name, cost in zip(plan.names, costs, strict=True)
    }
    return correct_known_errors(
        job, plan.table, plan.id, plan.rules, settings.causes, as_sql, WORKING
    ).table


def _with_outliers(job: Job, plan: Plan, settings: Settings, table: Relation) -> Relation:
    if not settings.outliers:
        return table
    own: dict[str, Any] = {"id": plan.id, "previous": job.arguments["previous"], "prefix": WORKING}
    flagged = job.call("flag_outliers", relation=table, **own, **settings.outliers).table
    job.drop(table)
    return flagged


def _mended(job: Job, plan: Plan, screened: Relation, located: Relation) -> Relation:
    """The located records that now pass the usable rules, and how each value was found."""
    blanked = plan.store("_blanked_rows", screened=screened, located=located)
    deduced = deduce(
        job,
        blanked,
        plan.id,
        plan.rules,
        job.arguments["max_work"],
        WORKING,
        "repair",
        checks_rules=False,
    )
    marked = plan.store("_with_gap_flags", deduced=deduced)
    donated = from_donors(job, plan, marked, screened, located)
    filled = from_medians(job, plan, donated, screened, marked)
    # A deduced value may move too, as a tolerance leaves it some room.
    movable = {name: f"{WORKING}reason_{n} is not null" for n, name in enumerate(plan.names)}
    done = adjust(job, filled, plan.id, plan.rules, movable, job.arguments["seed"])
    passes = chained([plan.rules.check(rule) for rule in plan.rules.usable] or ["true"], "and")
    moved = [quote(done.moved[name]) if name in done.moved else "false" for name in plan.names]
    mended = plan.store("_mended_rows", adjusted=done.table, moved=moved, passes=passes)
    job.drop(*{blanked, deduced, marked, donated, filled, done.table})
    return mended


def _tally(job: Job, touched: Relation, rows: int, prefix: str) -> str:
    found = dict(job.rows("_counts_of", relation=touched, names=["_status"]).values)
    found["passed"] = found.get("passed", 0) + rows - sum(found.values())
    for status in filter(found.__contains__, _TOLD):
        job.notices.append(
            f"{found[status]:,} record(s) {_TOLD[status]}. "
            f"Their {prefix}repair_status is '{status}'."
        )
    shown = [*_FINISHED, *filter(found.__contains__, _TOLD)]
    return ", ".join(f"{found.get(status, 0):,} {status}" for status in shown)


def _ranked(job: Job, plan: Plan, result: Relation, prefix: str) -> Relation:
    given = job.arguments
    ranks = job.call(
        "rank_changes",
        relation=result,
        id=plan.id,
        columns=given["review"],
        weight=given["weight"],
        before=job.sql("_rows_to_repair", relation=given["data"], types=plan.retyped),
    ).table
    ranked = job.store(
        job.sql("_with_review_ranks", relation=result, id=plan.id, ranks=ranks, prefix=prefix)
    )
    job.drop(result, ranks)
    return ranked

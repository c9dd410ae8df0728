"""The loop: each pass makes one correction in every record that has a sure one."""

from collections.abc import Mapping, Sequence
from typing import Any

from pyengine._engines.names import Relation
from pyengine._jobs.job import Job, Step
from pyengine._methods.known_errors.causes import Causes
from pyengine._methods.known_errors.plan import Plan
from pyengine._methods.rules.rule_set import RuleSet

# A record with more errors than this keeps the rest, for locating.
MAX_PASSES = 20


def correct_known_errors(
    job: Job,
    table: Relation,
    id: str | Sequence[str],
    rules: RuleSet,
    causes: Causes | None = None,
    costs: Mapping[str, str] | None = None,
    prefix: str | None = None,
) -> Step:
    """The table's rows, corrected, plus `known_errors`, such as 'total: units'.

    In duckdeck_changes it is one step, whose methods are 'correct_known_errors: <cause>'. `costs`
    has SQL over the row for a column's cost of change, by its name as the table spells it. One
    that is infinite never changes, and rounding goes to the cheapest.
    """
    ids = [id] if isinstance(id, str) else list(id)
    columns = job.database.columns(f"from {table}")
    plan = Plan(columns, ids, rules, causes or Causes.read(), costs or {})
    given: dict[str, Any] = {"relation": table, "id": id, "plan": plan.for_macros()}
    loop = _Loop(job, given["plan"])
    rows = job.call("_suspect_rows", **given).table
    if given["plan"]["causes"]:
        rows = loop.settled(rows)
    for group in plan.groups():
        rows = loop.rescaled(rows, group)
    step = job.call("_corrected_rows", rows=rows, prefix=prefix, **given)
    if plan.groups():
        [[left]] = job.rows("_count_in_other_units", plan=given["plan"], rows=rows).values
        if left:
            job.notices.append(
                f"{left:,} row(s) have an amount that its reference shows to be in other units, "
                "and were not rescaled: their other amounts disagree, or a rule would break."
            )
    job.drop(rows)
    return step


class _Loop:
    """Its tables hold the suspect records. A method drops the `rows` that it replaces."""

    def __init__(self, job: Job, plan: Any) -> None:
        self._job, self._plan = job, plan

    def settled(self, rows: Relation, rescaled: Mapping[str, list[int]] | None = None) -> Relation:
        """Just after a group was `rescaled`, only the rounding that this caused is mended."""
        active = rows
        passes: list[Relation] = []
        while self._plan["balances"] and len(passes) < MAX_PASSES and self._count(active):
            proposals = self._call("_proposals", rows=active, rescaled=rescaled)
            has_any = self._count(proposals)
            if has_any:
                active = self._call("_sure_corrections", rows=active, proposals=proposals)
                passes.append(active)
            self._job.drop(proposals)
            if not has_any:
                break
        return self._latest([rows, *passes]) if passes else rows

    def rescaled(self, rows: Relation, group: Mapping[str, list[int]]) -> Relation:
        trial = self._call("_rescaled_rows", rows=rows, group=group)
        if not self._count(trial):
            self._job.drop(trial)
            return rows
        if group["balances"]:
            trial = self.settled(trial, group)
        harmless = self._call("_harmless_rows", rows=rows, trial=trial)
        self._job.drop(trial)
        return self._latest([rows, harmless])

    def _latest(self, versions: list[Relation]) -> Relation:
        rows = self._job.call("_latest_rows", versions=versions).table
        self._job.drop(*versions)
        return rows

    def _call(self, macro: str, **arguments: Any) -> Relation:
        return self._job.call(macro, plan=self._plan, **arguments).table

    def _count(self, table: Relation) -> int:
        return self._job.database.count(table)

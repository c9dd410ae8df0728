"""Checking edit rules, and finding and deducing values by them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pyengine._errors import DuckdeckError
from pyengine._functions.by_column import Reliability
from pyengine._functions.define import command, documented, job_of
from pyengine._functions.vocabulary import Columns, Edits, FileName, Frame, Table
from pyengine._jobs.given import CommandFile

if TYPE_CHECKING:
    from pandas import DataFrame as Findings
else:
    # The command line reads these types, and must start without pandas.
    Findings = Frame

_UNSOLVED = {
    "too_hard": "passed the limit of work. Raise max_work, or review them",
    "infeasible": "cannot pass the rules without a change to a value of infinite reliability",
}
_UNDEDUCED = {
    "inconsistent": "cannot pass the rules, whatever fills their nulls: see locate_errors",
    "too_hard": "passed max_work, or need a value with more digits than can be held",
}
_STATUSES = ("observed", "deduced", "partly_deduced", "not_forced", *_UNDEDUCED)


@command("check-edits", "check a YAML file or table of rules for clashes, redundancy and bounds")
@documented
def check_edits(edits: Edits, data: Table | None = None, tolerance: float = 0) -> Findings:
    """A row for each redundant rule, each implied bound, and each rule that cannot be solved.

    If no record can pass the rules, the error names a smallest set of them that clash.

    Args:
        data: A table that gives the columns' types. Its records that fail each rule are counted.
    """
    from pyengine._jobs.opening import open_job
    from pyengine._jobs.small_result import written
    from pyengine._methods.checking.findings import findings
    from pyengine._methods.rules.reading import read_edits
    from pyengine._methods.rules.rule_set import RuleSet, rules_of

    texts = read_edits(edits.file if isinstance(edits, CommandFile) else edits, edits)
    if data is None:
        found = findings(RuleSet.parse(texts, None, tolerance))
    else:
        with open_job({"data": data, "edits": texts}, ["data"]) as job:
            table = job.arguments["data"]
            found = findings(rules_of(job, table, texts, tolerance), job, table)
    return written(edits, found, data) if isinstance(edits, CommandFile) else found


@command("locate-errors", "list the fewest values to change so that every rule holds")
@documented
def locate_errors(
    data: Frame | FileName,
    id: Columns | None = None,
    edits: Edits | None = None,
    reliability: Reliability | None = None,
    seed: int | None = None,
    tolerance: float = 0,
    max_work: int = 10_000,
) -> Frame:
    """A row for each value to change: the id, `column` and `reason`. See docs/edit_rules.md.

    Each record gets the cheapest set of values whose change can satisfy all the rules. A record
    that was not solved has a row whose `column` is null.
    """
    from pyengine._methods.locating.rounds import locate
    from pyengine._methods.rules.reading import read_edits
    from pyengine._methods.rules.rule_set import rules_of
    from pyengine._methods.rules.whole_columns import warn_of_whole_columns

    edits = read_edits(edits, data)
    arguments = {"data": data, "id": id, "edits": edits, "reliability": reliability, "seed": seed}
    with job_of(locate_errors, arguments, numbers_rows=True) as job:
        given = job.arguments
        rules = rules_of(job, given["data"], edits, tolerance)
        if refusals := rules.refusals():
            raise DuckdeckError(f"{refusals} Rewrite it, or leave it to apply_edits to check.")
        warn_of_whole_columns(job, given["data"], rules)
        settings = given["reliability"], given["seed"]
        located = locate(job, given["data"], given["id"], rules, *settings, max_work=max_work)
        for reason, count in job.rows("_unsolved", located=located).values:
            job.notices.append(
                f"{count:,} record(s) {_UNSOLVED[reason]}. "
                f"Each has a row with a null column and the reason '{reason}'."
            )
        return job.new_table(located)


@command("deduce", "fill the values that the rules force", fills=True)
@documented
def deduce(
    data: Frame | FileName,
    id: Columns | None = None,
    edits: Edits | None = None,
    tolerance: float = 0,
    max_work: int = 10_000,
    prefix: str | None = None,
) -> Frame:
    """The same rows, with each null filled that only one value can fill, plus `deduction_status`.

    A record that cannot pass the rules, whatever fills its nulls, is left as it is.
    """
    from pyengine._jobs.job import Step
    from pyengine._methods.deduction import deduce as deduction
    from pyengine._methods.rules.reading import read_edits
    from pyengine._methods.rules.rule_set import rules_of
    from pyengine._methods.rules.whole_columns import warn_of_whole_columns

    edits = read_edits(edits, data)
    with job_of(deduce, {"data": data, "id": id, "edits": edits}, numbers_rows=True) as job:
        table = job.arguments["data"]
        rules = rules_of(job, table, edits, tolerance)
        if refusals := rules.refusals():
            if not rules.usable:
                raise DuckdeckError(f"{refusals} No rule is left to deduce by.")
            job.notices.append(f"{refusals} Values were deduced by the other rules.")
        warn_of_whole_columns(job, table, rules)
        filled = deduction.deduce(job, table, job.arguments["id"], rules, max_work, prefix)
        status = job.columns(filled)[-1]
        counts = dict(job.rows("_deduction_counts", relation=filled, status=status).values)
        job.notices += [
            f"{counts[word]:,} record(s) {why}. Their {status} is '{word}'."
            for word, why in _UNDEDUCED.items()
            if word in counts
        ]
        tally = ", ".join(f"{counts[word]:,} {word}" for word in _STATUSES if word in counts)
        return job.same_rows(Step(filled, {}, tally))

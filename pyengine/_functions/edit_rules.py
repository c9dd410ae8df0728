"""Checking edit rules, and finding and deducing values by them."""

from __future__ import annotations

from pyengine._errors import DuckdeckError
from pyengine._functions.define import command, documented, job_of
from pyengine._functions.vocabulary import Columns, Edits, FileName, Frame, Reliability

_UNSOLVED = {
    "too_hard": "passed the limit of work. Raise max_work, or review them",
    "infeasible": "cannot pass the rules without a change to a value of infinite reliability",
}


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

    edits = read_edits(edits)
    arguments = {"data": data, "id": id, "edits": edits, "reliability": reliability, "seed": seed}
    with job_of(locate_errors, arguments, numbers_rows=True) as job:
        given = job.arguments
        rules = rules_of(job, given["data"], edits, tolerance)
        if refusals := rules.refusals():
            raise DuckdeckError(f"{refusals} Rewrite it, or leave it to apply_edits to check.")
        settings = given["reliability"], given["seed"]
        located = locate(job, given["data"], given["id"], rules, *settings, max_work=max_work)
        for reason, count in job.rows("_unsolved", located=located).values:
            job.notices.append(
                f"{count:,} record(s) {_UNSOLVED[reason]}. "
                f"Each has a row with a null column and the reason '{reason}'."
            )
        return job.new_table(located)

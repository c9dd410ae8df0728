"""Correcting the errors whose cause is plain."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from pyengine._functions.define import documented, job_of
from pyengine._functions.vocabulary import Columns, Edits, FileName, Frame


@documented
def correct_known_errors(
    data: Frame | FileName,
    id: Columns | None = None,
    edits: Edits | None = None,
    causes: str | Sequence[str] | None = None,
    tolerance: float = 0,
    factor: float = 1000,
    rounding: float | None = None,
    reference: Mapping[str, str | float] | None = None,
    amounts: Columns | None = None,
    prefix: str | None = None,
) -> Frame:
    """The same rows with errors of units, sign, swapping and rounding undone, plus `known_errors`.

    A correction is made only if it makes a sum hold, breaks no rule, and has no rival that fits
    as well. All else is left for locate_errors. See docs/known_errors.md.

    Args:
        id: The column or columns that identify a row. Without it rows are numbered from 1.
        causes: Some of units, sign, swap and rounding. By default all.
        tolerance: How far a sum may miss and still hold.
        factor: The ratio of the wrong units to the right ones, or its inverse.
        rounding: The largest rounding difference, in whole units or in cents. By default half
            of one for each term of the sum.
        reference: Column -> its usual size, as a number or SQL, such as last year's column.
        amounts: Columns that are in the same units as those of reference, though no sum says so.
    """
    from pyengine._methods.known_errors import correction
    from pyengine._methods.known_errors.causes import Causes
    from pyengine._methods.rules.reading import read_edits
    from pyengine._methods.rules.rule_set import rules_of

    conditions = read_edits(edits)
    given = {"data": data, "id": id, "edits": conditions, "columns": amounts}
    wanted = Causes.read(causes, factor, rounding, reference, amounts)
    with job_of(correct_known_errors, given, numbers_rows=True) as job:
        table = job.arguments["data"]
        rules = rules_of(job, table, conditions, tolerance)
        return job.same_rows(
            correction.correct_known_errors(
                job, table, job.arguments.id, rules, wanted, prefix=prefix
            )
        )

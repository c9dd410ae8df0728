"""Making every record pass its edit rules."""

from __future__ import annotations

import re
from collections.abc import Mapping

from pyengine._errors import DuckdeckError
from pyengine._functions.by_column import Reliability
from pyengine._functions.define import command, documented, job_of
from pyengine._functions.vocabulary import (
    Column,
    Columns,
    Condition,
    Edits,
    FileName,
    Frame,
    Levels,
    Table,
)
from pyengine._jobs.given import CommandFile


@command("repair", "find a file's wrong values, and impute so that every rule holds", fills=True)
@documented
def repair(
    data: Frame | FileName,
    id: Columns | None = None,
    edits: Edits | None = None,
    reliability: Reliability | None = None,
    seed: int | None = None,
    tolerance: float = 0,
    cells: Columns | None = None,
    collapse: Levels | None = None,
    min_donors: int = 1,
    match_on: Columns | None = None,
    donors: Condition | None = None,
    causes: Columns | None = None,
    known_errors: Mapping[str, object] | None = None,
    outliers: Mapping[str, object] | None = None,
    previous: Table | None = None,
    review: Columns | None = None,
    weight: Column | None = None,
    max_work: int = 10_000,
    prefix: str | None = None,
) -> Frame:
    """The same rows, with the fewest values changed so that every rule holds. See docs/repair.md.

    It corrects the errors that have a known cause, locates the other wrong values, deduces those
    that the rules force, and takes the rest from the nearest donor that passes, or else adjusts.
    It adds `repair_status`, `repaired_columns`, `donor_id`, `failed_edits_before` and
    `failed_edits`, which is null where every rule holds. `status_table` of the result has a row
    for each changed value.

    Args:
        data: A pandas or polars frame, an Arrow table, a DuckDB relation or a file's path.
        edits: Required. The rules: name -> condition, or a YAML file of those, or a table or file
            with the columns name and check.
        match_on: Take the donor that is nearest on these. By default, nearest in size.
        donors: A condition that donors must meet, besides passing every rule.
        causes: Which known causes to correct: some of units, sign, swap and rounding, or none.
            By default all.
        known_errors: More arguments of correct_known_errors, as in
            {'reference': {'sales': 'sales_last_year'}}.
        outliers: Arguments of flag_outliers, as in {'columns': ['sales'], 'impute_at': 20}.
            Adds has_outlier.
        previous: An earlier table of the same ids, against which outliers are judged.
        review: Columns whose totals matter. Adds review_rank and review_effect.
        weight: The weights of those totals.
    """
    arguments = dict(locals())
    from pyengine._methods.repair.chain import repaired
    from pyengine._methods.repair.settings import Settings
    from pyengine._methods.rules.reading import read_edits

    arguments["edits"] = read_edits(edits, data)
    settings = Settings.read(arguments)
    # The reader then treats these as it does the columns that are imputed.
    arguments["impute"] = settings.named
    try:
        with job_of(repair, arguments, numbers_rows=True) as job:
            # A command's changes go to --status, and not into its output.
            return job.same_rows(repaired(job, settings, not isinstance(data, CommandFile)))
    except DuckdeckError as error:
        # The user called none of the steps.
        error.args = (
            re.sub(r"duckdeck\.(correct_known_errors|hot_deck):", "duckdeck.repair:", str(error)),
        )
        raise

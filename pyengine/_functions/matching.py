"""Finding donors, and using them by rules of one's own."""

from __future__ import annotations

from collections.abc import Mapping

from pyengine._errors import DuckdeckError
from pyengine._functions.define import documented, job_of, same_rows
from pyengine._functions.vocabulary import (
    Column,
    Columns,
    Condition,
    FileName,
    Frame,
    Levels,
    MatchWeights,
    Method,
    Table,
)

# Marks matches that hold rows' numbers, with a digest of the rows that they were counted in.
_NUMBERED = "by_row_number"


@documented
def match_donors(
    relation: Frame | FileName,
    id: Columns | None = None,
    recipients: Condition | None = None,
    donors: Condition | None = None,
    cells: Columns | None = None,
    collapse: Levels | None = None,
    min_donors: int = 1,
    method: Method | None = None,
    match_on: Columns | None = None,
    weight: Column | None = None,
    max_uses: int | None = None,
    donor_relation: Table | None = None,
    seed: int | None = None,
    match_weights: MatchWeights | None = None,
) -> Frame:
    """A row a recipient: `recipient_id`, `donor_id`, `cell_level` and `distance`.

    Without an id the first two are rows' numbers, and a column `by_row_number` says so.

    Args:
        recipients: Required. The condition for needing a donor.
        weight: Donors' weights, for the method random.
    """
    with job_of(match_donors, locals(), numbers_rows=True) as job:
        table = job.call("match_donors", **job.arguments).table
        if job.is_numbered:
            table = job.store(f"select *, '{job.digest()}' as {_NUMBERED} from {table}")
        return job.new_table(table)


@documented
def apply_rules(
    relation: Frame | FileName,
    matches: Table,
    id: Columns | None = None,
    rules: Mapping[str, str | float] | None = None,
    donor_relation: Table | None = None,
    new_columns: Columns | None = None,
    prefix: str | None = None,
) -> Frame:
    """The same rows, with rules run for each recipient, plus `donor_id` and `imputation_status`.

    Args:
        matches: A table with recipient_id and donor_id, as from match_donors.
        id: The one that match_donors was given. With none, the tables must be those that it had.
        rules: Required. Column -> SQL over recipient.*, donor.* and earlier results, filled.*.
        new_columns: The rules that add a column.
    """
    with job_of(apply_rules, locals(), numbers_rows=True) as job:
        if job.is_numbered != (_NUMBERED in job.columns(job.arguments["matches"])):
            raise DuckdeckError(
                "The matches hold ids, so give apply_rules the same id."
                if job.is_numbered
                else f"The matches hold rows' numbers (see {_NUMBERED}), so leave the id out."
            )
        if job.is_numbered and job.database.count(
            f"{job.arguments['matches']} where {_NUMBERED}::text is distinct from '{job.digest()}'"
        ):
            raise DuckdeckError(
                "The matches hold the numbers of other rows, or of these in another order. "
                "Give both calls the same tables, or an id."
            )
        return job.same_rows(job.call("apply_rules", **job.arguments))


@documented
def apply_bands(relation: Frame | FileName, bands: Table) -> Frame:
    """The same rows, plus a column of categories for each variable of the bands.

    Args:
        bands: A table with variable, source_column, category, above and up_to.
    """
    return same_rows(apply_bands, locals())

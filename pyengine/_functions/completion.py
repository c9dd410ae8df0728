"""Filling a whole table."""

from __future__ import annotations

from pyengine._functions.by_column import Bounds, Formulas, Kinds, Methods, Neighbours, Predictors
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


@command("complete", "fill every gap in one file, with no project", fills=True)
@documented
def complete(
    data: Frame | FileName,
    id: Columns | None = None,
    impute: Columns | None = None,
    predictors: Predictors | None = None,
    weight: Column | None = None,
    applies: Formulas | None = None,
    bounds: Bounds | None = None,
    seed: int | None = None,
    replicates: int | None = None,
    *,
    edits: Edits | None = None,
    tolerance: float = 0,
    derived: Formulas | None = None,
    household: Column | None = None,
    household_columns: Columns | None = None,
    blocks: Levels | None = None,
    kinds: Kinds | None = None,
    method: Methods | None = None,
    neighbours: Neighbours | None = None,
    sweeps: int | None = None,
    donors: Condition | None = None,
    donor_relation: Table | None = None,
    quiet: bool = False,
) -> Frame:
    """The same rows with their gaps filled, plus `imputed_columns`. See docs/complete.md.

    Each column in turn is predicted from the others, and a recipient draws one of the donors
    that are nearest on that prediction.

    Args:
        data: A pandas or polars frame, an Arrow table, a DuckDB relation or a file's path.
        impute: The columns to fill. By default all but ids, free text and constants.
        predictors: Columns that predict, beside the imputed ones; or for a column, all of its own.
        weight: The column of weights, which count in the fit and in the draw.
        applies: For a column, the condition under which it is asked. Elsewhere it stays null.
        bounds: For a column, its low and high: each a number, SQL over the row, or none.
        replicates: Make so many proper imputations, numbered in `replicate`.
        edits: Rules that the filled rows must pass: name -> condition, or a table or file of them.
        derived: For a column, the SQL that computes it where it is null.
        household: The column that identifies a household.
        household_columns: Those with one value a household. By default, where all members agree.
        blocks: Columns that take one donor together.
        kinds: For a column, number, category, or its levels in their order.
        method: linear or trees, for all columns or by column.
        neighbours: How many of the nearest donors to draw among, for all columns or by column.
        sweeps: How often to go over the columns. By default, until they settle.
        quiet: Print neither the choices nor the progress.
    """
    arguments = {**locals(), "uses_every_column": True}
    from pyengine._methods.completion.run import complete_table

    if edits is not None:
        from pyengine._methods.rules.reading import read_edits

        arguments["edits"] = read_edits(edits, data)
    with job_of(complete, arguments, numbers_rows=True) as job:
        return job.same_rows(complete_table(job), then_by=["replicate"] if replicates else [])

"""Finding the values and the changes that deserve a person's eye."""

from __future__ import annotations

from typing import Literal

from pyengine._errors import DuckdeckError
from pyengine._functions.define import documented, new_table, same_rows
from pyengine._functions.vocabulary import Column, Columns, Condition, FileName, Frame, Table


@documented
def flag_outliers(
    relation: Frame | FileName,
    id: Columns | None = None,
    columns: Columns | None = None,
    by: Columns | None = None,
    method: Literal["hb", "sigma_gap"] = "hb",
    impute_at: float | None = None,
    exclude_at: float | None = None,
    ratio_to: Columns | None = None,
    previous: Table | None = None,
    side: Literal["both", "left", "right"] = "both",
    weight: Column | None = None,
    where: Condition | None = None,
    skip_zeros: bool = False,
    min_count: int | None = None,
    exponent: float | None = None,
    min_spread: float | None = None,
    sigma: Literal["mad", "std"] | None = None,
    start_centile: float | None = None,
    blank: bool = False,
    prefix: str | None = None,
) -> Frame:
    """The same rows, plus `<column>_outlier`, `<column>_outlier_score` and `has_outlier`.

    A flag is impute, exclude, passed, skipped or too_few. To bar the outliers as donors, give an
    imputation donors='not has_outlier'.

    Args:
        id: The column or columns that identify a row. Required with previous.
        columns: Required. The amounts to judge, each by itself.
        method: hb for Hidiroglou and Berthelot's, or sigma_gap.
        impute_at: The score past which a value is to be imputed. Give this, exclude_at or both.
        exclude_at: The score past which a value is only to be barred as a donor.
        ratio_to: Judge the ratio to this column, or to one for each of columns.
        previous: An earlier table of the same ids. Judge the ratio to its values.
        side: Flag values that are low (left), high (right), or both.
        weight: Each value, and only the numerator of a ratio, is multiplied by this column.
        where: The rows to judge, and to judge by.
        skip_zeros: Leave zeros out, as a ratio always does.
        min_count: The values that a group needs: 3 for hb and 5 for sigma_gap, or more.
        exponent: For hb on ratios, from 0 (the default) to 1: how much a record's size counts.
        min_spread: For hb, the least distance to a quartile, as a share of the median (0.05).
        sigma: For sigma_gap, the unit of a gap: mad (the default) or std.
        start_centile: For sigma_gap, where the search starts: 75 for both sides, else 0.
        blank: Make the values that are flagged impute null, so that any imputation fills them.
    """
    _require_id_to_join(id, "previous", previous)
    return same_rows(flag_outliers, locals())


@documented
def rank_changes(
    relation: Frame | FileName,
    id: Columns | None = None,
    columns: Columns | None = None,
    weight: Column | None = None,
    by: Columns | None = None,
    before: Table | None = None,
) -> Frame:
    """A row for each record whose change moved a column's total, the largest effect first.

    It has the `column`, `rank`, id, `old_value`, `new_value`, `effect`, `relative_effect` and
    `cumulative_share`.

    Args:
        id: The column or columns that identify a row. Without it, row_number counts from 1.
        columns: Required. The columns whose totals matter. Each is ranked by itself.
        by: Columns that make groups, each with a total and a ranking of its own.
        before: The table as it was. By default the old values are those in duckdeck_changes.
    """
    _require_id_to_join(id, "before", before)
    return new_table(rank_changes, locals(), numbers_rows=True)


def _require_id_to_join(id: Columns | None, name: str, table: object) -> None:
    if id is None and table is not None:
        raise DuckdeckError(f"Give an id, by which each row is found in {name}.")

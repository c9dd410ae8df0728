"""Drawing samples."""

from __future__ import annotations

from pyengine._functions.define import documented, same_rows
from pyengine._functions.vocabulary import Column, Columns, Condition, FileName, Frame


@documented
def systematic_sample(
    relation: Frame | FileName,
    id: Columns | None = None,
    rate: float | Column | None = None,
    strata: Columns | None = None,
    order_by: Columns | None = None,
    where: Condition | None = None,
    seed: int | None = None,
    prefix: str | None = None,
) -> Frame:
    """The same rows, plus `is_sampled`.

    Args:
        rate: Required. Each row's chance: a number from 0 to 1, or a column of them.
        strata: Each has a random start of its own.
        order_by: Columns to sort by. Rows that sort alike are shuffled.
        where: The rows that may be drawn.
    """
    return same_rows(systematic_sample, locals())


@documented
def weighted_sample(
    relation: Frame | FileName,
    id: Columns | None = None,
    weight: Column | None = None,
    size: int = 100000,
    seed: int | None = None,
    prefix: str | None = None,
) -> Frame:
    """Some of the rows, drawn without replacement, plus `inclusion_probability`.

    Args:
        weight: Required. Rows are drawn in proportion to this column.
        size: How many to draw.
    """
    return same_rows(weighted_sample, locals())

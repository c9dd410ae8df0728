"""Correcting values, and the record of every change."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

from pyengine._functions.define import documented, new_table, same_rows
from pyengine._functions.vocabulary import Column, Columns, Condition, FileName, Frame


@documented
def apply_edits(
    relation: Frame | FileName,
    edits: Mapping[str, str | Mapping[str, object]],
    where: Condition | None = None,
    prefix: str | None = None,
) -> Frame:
    """The same rows, corrected, plus a flag `edit_<name>` for each edit, and `failed_edits`.

    Args:
        edits: Name -> {'check': condition, 'correct': {column: SQL}}, or name -> condition.
        where: The rows to edit.
    """
    return same_rows(apply_edits, locals())


@documented
def prorate(
    relation: Frame | FileName,
    id: Columns | None = None,
    parts: Columns | None = None,
    total: Column | None = None,
    decimals: int = 0,
    where: Condition | None = None,
    prefix: str | None = None,
    keep: Mapping[str, Condition] | None = None,
    lower_bound: float | Mapping[str, float] | None = None,
    upper_bound: float | Mapping[str, float] | None = None,
    weights: Mapping[str, float] | None = None,
    subtotals: Mapping[str, Columns] | None = None,
    method: Literal["basic", "scaling"] = "basic",
) -> Frame:
    """The same rows, with parts that add up to the total, plus `<total>_prorate_status`.

    Args:
        parts: Required. The columns to scale.
        total: Required. The column that they must add up to.
        decimals: Places to round to, from 0 to 6.
        where: The rows to prorate.
        keep: Part -> the condition under which it must not move. {} lets all move.
        lower_bound: The least that new value / old value may be: for all parts, or by part.
        upper_bound: The most that it may be. A row that would pass a bound is left, and flagged.
        weights: Part -> a number above 0, by default 1. Twice the weight, half the relative change.
        subtotals: A part that is itself a sum -> its own parts, to any depth.
        method: basic multiplies gains and losses alike. scaling moves all toward the total.
    """
    return same_rows(prorate, locals())


@documented
def track_changes(relation: Frame | FileName) -> Frame:
    """The same rows, plus `duckdeck_changes`, in which each later step notes what it changes."""
    return same_rows(track_changes, locals())


@documented
def status_table(relation: Frame | FileName, id: Columns | None = None) -> Frame:
    """A row for each change since `track_changes`: its record, column, step, values and donor.

    Args:
        id: The column or columns that identify a row. Without it, row_number counts from 1.
    """
    return new_table(status_table, locals(), numbers_rows=True)

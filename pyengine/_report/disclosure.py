"""Keeps small cells off the page."""

from collections.abc import Sequence
from typing import Any

HIDDEN = "hidden"


def is_small(count: int | None, least: int) -> bool:
    return 0 < (count or 0) < least


def count_text(count: int, least: int) -> str:
    return f"fewer than {least:,}" if is_small(count, least) else f"{count:,}"


def masked(counts: Sequence[int], least: int) -> list[int | None]:
    """None for small counts; and for the next smallest, if the total would give away a lone one."""
    hidden = {n for n, count in enumerate(counts) if is_small(count, least)}
    others = [n for n, count in enumerate(counts) if count >= least]
    if len(hidden) == 1 and others:
        hidden.add(min(others, key=counts.__getitem__))
    return [None if n in hidden else count for n, count in enumerate(counts)]


def count_rows(
    labels: Sequence[str], counts: Sequence[Sequence[int]], least: int, most: int = 200
) -> list[list[Any]]:
    """A label and its counts, of which the first is the cell's size.

    A small cell's label may itself identify someone, so such cells are pooled, as are any past
    the first `most`.
    """
    kept = [n for n, row in enumerate(counts) if row[0] >= least][:most]
    rows = [list(counts[n]) for n in kept]
    names = [labels[n] for n in kept]
    if len(kept) < len(counts):
        wholes = [sum(column) for column in zip(*counts, strict=True)]
        rows.append([whole - sum(row[k] for row in rows) for k, whole in enumerate(wholes)])
        names.append("all other cells")
    columns = [masked(column, least) for column in zip(*rows, strict=True)]
    return [
        [name, *(HIDDEN if column[n] is None else column[n] for column in columns)]
        for n, name in enumerate(names)
    ]


def large_rows(
    rows: list[dict[str, Any]], sizes: Sequence[str], least: int
) -> tuple[list[dict[str, Any]], str]:
    """The rows that rest on enough records, and a note on the rest."""
    kept = [row for row in rows if all((row[size] or 0) >= least for size in sizes)]
    left_out = len(rows) - len(kept)
    return kept, f"{left_out:,} row(s) rest on fewer than {least} records, and are hidden." * bool(
        left_out
    )

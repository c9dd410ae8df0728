"""The balanced bootstrap: B copies of every record, shuffled and cut into B replicates.

The shuffle is never stored. Each copy gets an exponential waiting time from its record's id,
and a replicate is the next n copies to come due. A record's times are made in rising order,
one at a time, so memory is that of one replicate.
"""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyengine._errors import DataError, FitWarning, warn
from pyengine._numerics.columns import (
    Floats,
    Integers,
    Names,
    as_names,
    read_columns,
    require_whole,
    sorted_by_id,
)

Keys = NDArray[np.uint64]
# Records x replicates. A stored plan takes about 30 bytes for each; fits take only time.
_MOST_STORED = 300_000_000
_MOST_DEALT = 10_000_000_000
_MOST_REPLICATES = 100_000


def balanced_bootstrap(
    data: Any, id: str, replicates: int, seed: int = 1, *, strata: Names | None = None
) -> pd.DataFrame:
    """One row a record and replicate that draws it: the id, `replicate` (from 1) and `draws`.

    Each record is drawn `replicates` times in all, and each replicate has as many draws from a
    stratum as the stratum has records.
    """
    if id in ("replicate", "draws"):
        raise DataError(f"The id may not be called '{id}', which is an output column. Rename it.")
    frame = sorted_by_id(read_columns(data, [id, *as_names(strata)], id), id)
    _require_size(len(frame), replicates, _MOST_STORED)
    rows, numbers, draws = [], [], []
    for number, counts in enumerate(replicate_counts(frame, id, replicates, seed, strata), 1):
        rows.append(drawn := np.flatnonzero(counts))
        numbers.append(np.full(len(drawn), number))
        draws.append(counts[drawn])
    ids = frame[id].take(np.concatenate(rows)).reset_index(drop=True)
    return pd.DataFrame(
        {id: ids, "replicate": np.concatenate(numbers), "draws": np.concatenate(draws)}
    )


def _require_size(records: int, replicates: int, most: int) -> None:
    require_whole("replicates", replicates, 1)
    if replicates > (fitting := min(most // records, _MOST_REPLICATES)):
        raise DataError(
            f"{replicates:,} replicates of {records:,} records are too many: the limits are "
            f"{_MOST_REPLICATES:,} replicates, and {most:,} records x replicates. "
            f"Ask for {fitting:,} or fewer, or take a sample of the records."
        )


def _digest(text: str) -> int:
    return int(hashlib.md5(text.encode(), usedforsecurity=False).hexdigest()[:16], 16)


def _key(value: object) -> int:
    """As in the macros, the text '17' is the number 17."""
    text = str(value)
    is_number = text.removeprefix("-").isdecimal() and str(int(text)) == text
    return int(text) % 2**64 if is_number and abs(int(text)) <= 2**63 else _digest(text)


def _mix(keys: Keys) -> Keys:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return keys ^ (keys >> np.uint64(31))


class _Copies:
    """Every record's copies, which come due in turn."""

    def __init__(self, ids: pd.Series, copies: int, seed: int) -> None:
        if pd.api.types.is_signed_integer_dtype(ids):
            keys = ids.to_numpy(dtype=np.int64).astype(np.uint64)
        else:
            keys = np.fromiter(map(_key, ids), dtype=np.uint64, count=len(ids))
        self._states = _mix(keys ^ np.uint64(_digest(f"{seed}/balanced bootstrap")))
        self._left = np.full(len(ids), copies)
        self._due = np.zeros(len(ids))
        self._advance(np.arange(len(ids)))

    def _advance(self, records: Integers) -> None:
        states = self._states[records] + np.uint64(0x9E3779B97F4A7C15)
        self._states[records] = states
        uniforms = ((_mix(states) >> np.uint64(12)) + 0.5) / 2.0**52
        # The least of k exponential times is exponential at rate k; with none left, never.
        with np.errstate(divide="ignore"):
            self._due[records] -= np.log(uniforms) / self._left[records]

    def take_before(self, horizons: Floats) -> Iterator[tuple[Integers, Floats]]:
        records = np.flatnonzero(self._due < horizons)
        while len(records):
            yield records, self._due[records]
            self._left[records] -= 1
            self._advance(records)
            records = records[self._due[records] < horizons[records]]


def replicate_counts(
    frame: pd.DataFrame, id: str, replicates: int, seed: int, strata: Names | None
) -> Iterator[Integers]:
    """For each replicate, how often it draws each row of the frame."""
    _require_size(len(frame), replicates, _MOST_DEALT)
    require_whole("seed", seed, 0)
    stratum = np.zeros(len(frame), dtype=np.intp)
    if names := as_names(strata):
        stratum = frame.groupby(names, observed=True).ngroup().to_numpy()
    if lone := np.count_nonzero(np.bincount(stratum) == 1):
        message = f"{lone:,} of the strata have one record, so add no variance. Merge them."
        warn(message, FitWarning)
    return _deal(_Copies(frame[id], replicates, seed), stratum, replicates)


def _deal(copies: _Copies, stratum: Integers, replicates: int) -> Iterator[Integers]:
    sizes = np.bincount(stratum)
    horizons = np.zeros(len(sizes))
    # The copies that have come due and are in no replicate yet.
    records, times = np.empty(0, dtype=np.intp), np.empty(0)

    for replicates_left in range(replicates, 0, -1):
        while (
            short := sizes - (held := np.bincount(stratum[records], minlength=len(sizes)))
        ).max() > 0:
            # How far to look decides only the speed: a little past what is needed.
            wanted = np.where(short > 0, short + 3 * np.sqrt(np.abs(short)), 0)
            horizons += wanted / np.maximum(sizes * replicates_left - held, 1)
            taken = [(records, times), *copies.take_before(horizons[stratum])]
            records = np.concatenate([part[0] for part in taken])
            times = np.concatenate([part[1] for part in taken])
        if len(sizes) == 1:
            order = np.argpartition(times, sizes[0] - 1)
        else:
            order = np.lexsort((times, stratum[records]))
        is_drawn = np.arange(len(order)) < np.repeat(np.cumsum(held) - held + sizes, held)
        yield np.bincount(records[order[is_drawn]], minlength=len(stratum))
        records, times = records[order[~is_drawn]], times[order[~is_drawn]]

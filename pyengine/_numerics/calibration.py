"""calibrate_areas: reads its three tables, and says what became of each target."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pyengine._errors import DataError, FitWarning, warn
from pyengine._numerics.area_targets import Calibrated, meet_targets
from pyengine._numerics.columns import (
    Floats,
    Integers,
    as_numbers,
    as_weights,
    column_names,
    read_columns,
    require_columns,
    sorted_by_id,
)

_LARGE_GAP = 0.1
_LARGE_SHIFT = 0.01
_NOTICEABLE = 1e-4
_NAMED = 8
_TARGET_COLUMNS = (
    *("wanted", "national_gap", "reconciled", "before", "achieved"),
    *("relative_difference", "status"),
)
_UNMET = {
    "unattainable": "cannot be met by any split of the records",
    "conflicting": "could not be met together with the others",
    "missed": "were missed, as the calibration did not converge",
    "redundant": "follow from earlier columns, which give other totals",
}


def _listed(names: Iterable[object]) -> str:
    texts = list(map(str, names))
    more = f" and {len(texts) - _NAMED:,} more" if len(texts) > _NAMED else ""
    return ", ".join(texts[:_NAMED]) + more


def _warn(message: str) -> None:
    warn(message, FitWarning)


def _require_one_row_each(areas: pd.Series, label: str) -> None:
    if len(repeated := areas[areas.duplicated()].unique()):
        raise DataError(
            f"The {label} have two rows for {_listed(repeated)}: {len(repeated):,} area(s) in all. "
            "Keep one an area."
        )


def _from_area_sizes(
    sizes: pd.DataFrame, records: pd.DataFrame, area: str, weight: str
) -> pd.DataFrame:
    """`records` holds the id and the weight."""
    _require_one_row_each(sizes[area], "sizes")
    amounts = as_weights(sizes[weight])
    if not amounts.any():
        raise DataError(f"Every area's '{weight}' is zero. Give their sizes.")
    split = np.outer(as_weights(records[weight]), amounts / amounts.sum())
    long = records.drop(columns=weight).merge(sizes[[area]], how="cross")
    return long.assign(**{weight: split.ravel()})


def _rows_of(long: pd.DataFrame, records: pd.DataFrame, id: str) -> Integers:
    rows: Integers = pd.Index(records[id]).get_indexer(long[id])
    if strays := np.count_nonzero(rows < 0):
        raise DataError(
            f"{strays:,} row(s) of the weights have an id that is not in the sample. "
            f"Check that '{id}' has one type in both."
        )
    if absent := np.count_nonzero(np.bincount(rows, minlength=len(records)) == 0):
        raise DataError(f"{absent:,} record(s) of the sample have no weights. Leave them out.")
    return rows


def _target_matrix(targets: pd.DataFrame, area: str, areas: pd.Index) -> Floats:
    _require_one_row_each(targets[area], "targets")
    places = areas.get_indexer(targets[area])
    if (places < 0).any():
        raise DataError(
            f"The weights have no area {_listed(map(repr, targets[area][places < 0]))}; theirs "
            f"are {_listed(map(repr, areas))}. Check the codes, and leave out any national total."
        )
    if len(places) < len(areas):
        _warn(
            f"The targets have no row for {_listed(areas.delete(places))}, so none is reconciled "
            "and those areas take what is left. If that is meant, give them a row of nulls."
        )
    matrix = np.full((len(areas), targets.shape[1] - 1), np.nan)
    for k, (_, column) in enumerate(targets.drop(columns=area).items()):
        if (is_given := column.notna().to_numpy()).any():
            matrix[places[is_given], k] = as_numbers(column[is_given])
    return matrix


def _target_table(
    result: Calibrated, wanted: pd.DataFrame, before: Floats, achieved: Floats
) -> pd.DataFrame:
    matrix = wanted.to_numpy()
    size = np.abs(matrix).sum(axis=0)
    gap = (before.sum(axis=0) - matrix.sum(axis=0)) / np.where(size > 0, size, np.nan)
    # A target that was not sought is judged as the national gap alone would have reconciled it.
    is_sought = np.isin(result.status, ["met", "missed"])
    plain = np.where(result.status == "redundant", np.nan_to_num(gap) * np.abs(matrix), 0) + matrix
    reconciled = np.where(is_sought, result.reconciled, plain)
    size = np.where(is_sought | (reconciled == 0), result.sizes, np.abs(reconciled))
    gaps, errors = np.broadcast_to(gap, matrix.shape), (achieved - reconciled) / size
    figures = (matrix, gaps, reconciled, before, achieved, errors, result.status)
    columns = dict(zip(_TARGET_COLUMNS, figures, strict=True))
    index = pd.MultiIndex.from_product([wanted.index, wanted.columns])
    table = pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index=index)
    return table[table.wanted.notna()].rename_axis([wanted.index.name, "variable"]).reset_index()


def _report(table: pd.DataFrame, area: str) -> None:
    for status, fate in _UNMET.items():
        rows = table[table.status == status]
        rows = rows[rows.relative_difference.abs() > _NOTICEABLE] if status == "redundant" else rows
        if len(rows):
            names = (f"{v} in {a}" for v, a in zip(rows.variable, rows[area], strict=True))
            _warn(f"{len(rows):,} target(s) {fate}: {_listed(names)}.")
    met = table[(table.status == "met") & (table.wanted != 0) & (table.reconciled != table.wanted)]
    beyond_gap = (met.reconciled - met.wanted) / met.wanted.abs() - met.national_gap
    for moves, limit, message in (
        (met.national_gap, _LARGE_GAP, "to agree with the sample; check units and definitions"),
        (beyond_gap, _LARGE_SHIFT, "to take up what the unmet ones leave"),
    ):
        largest = moves.abs().groupby(met.variable, sort=False).max()
        if len(large := largest[largest > limit]):
            listed = _listed(f"{name} by {move:.0%}" for name, move in large.items())
            _warn(f"Targets were moved by more than {limit:.0%} {message}: {listed}.")


def _refuse_confusable(tables: dict[str, Any], names: list[str]) -> None:
    """SQL ignores case, and here a column that is thought absent changes what is done."""
    for label, table in tables.items():
        for column in map(str, column_names(table, label)):
            for name in names:
                if column != name and column.lower() == name.lower():
                    raise DataError(
                        f"'{name}' is spelt '{column}' in the {label}. Make them alike."
                    )


def _require_movable(base: Floats, before: Floats, wanted: Floats) -> None:
    is_off = ~np.isclose(before, wanted, rtol=1e-6, atol=0) & ~np.isnan(wanted)
    if is_off.any() and np.count_nonzero(base, axis=1).max() == 1:
        cause = "There is one area" if base.shape[1] == 1 else "Each record is in one area only"
        raise DataError(
            f"{cause}, so no weight can move. calibrate_areas only splits each record's weight "
            "between areas, and never changes a national total. It is not national calibration "
            "(raking, post-stratification or GREG): calibrate the sample's weights beforehand."
        )


def calibrate_areas(
    weights: Any,
    sample: Any,
    targets: Any,
    id: str,
    weight: str,
    area: str,
    *,
    return_targets: bool = False,
) -> Any:
    """Tilt area weights to meet area totals. See docs/calibration.md.

    Returns the weights, or with `return_targets` the weights and a table of the targets.
    """
    _refuse_confusable({"weights": weights, "sample": sample}, [id, weight])
    if area in ("variable", *_TARGET_COLUMNS):
        raise DataError(f"'{area}' is also a column of the table of targets. Rename the area.")
    require_columns(targets, [area], "targets")
    require_columns(weights, [area, weight], "weights")
    variables = [name for name in column_names(targets) if name != area]
    if not variables:
        raise DataError(f"The targets need a column for a sample variable, beside '{area}'.")
    given = column_names(weights)
    has_own = id not in given or weight in column_names(sample, "sample")
    names = [id, *variables, *([weight] if has_own else [])]
    records = sorted_by_id(read_columns(sample, names, id, label="sample's records"), id)
    others = [name for name in given if name not in (id, area, weight)]
    long = read_columns(weights, given, id if id in given else None, others, "weights")
    if id not in given:
        long = _from_area_sizes(long, records[[id, weight]], area, weight)

    rows = _rows_of(long, records, id)
    places, areas = pd.factorize(long[area], sort=True)
    if repeats := np.count_nonzero(np.bincount(rows * len(areas) + places) > 1):
        raise DataError(f"{repeats:,} pair(s) of id and area are repeated in the weights.")
    base = np.zeros((len(records), len(areas)))
    base[rows, places] = as_weights(long[weight])
    own = as_weights(records[weight]) if has_own else base.sum(axis=1)
    if differ := np.count_nonzero(~np.isclose(base.sum(axis=1), own, rtol=1e-6, atol=0)):
        raise DataError(
            f"The weights of {differ:,} record(s) do not add up to their '{weight}' in the sample. "
            "Split that weight, or leave its column out of the sample."
        )
    if not (used := own > 0).any():
        raise DataError("Every weight is zero.")

    values = np.column_stack([as_numbers(records[name]) for name in variables])
    totals = read_columns(targets, [area, *variables], nullable=variables, label="targets")
    wanted = _target_matrix(totals, area, pd.Index(areas))
    before = base.T @ values
    _require_movable(base, before, wanted)
    result = meet_targets(base[used], values[used], wanted)
    base[used] = result.weights
    labelled = pd.DataFrame(wanted, pd.Index(areas, name=area), variables)
    table = _target_table(result, labelled, before, base.T @ values)
    _report(table, area)
    calibrated = long.assign(**{weight: base[rows, places]})
    return (calibrated, table) if return_targets else calibrated

"""bootstrap_logistic: one logistic fit for each replicate of a balanced bootstrap."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from pyengine._errors import DataError, FitWarning, warn
from pyengine._numerics import fits
from pyengine._numerics.batch import BatchSolver
from pyengine._numerics.bootstrap_plan import replicate_counts
from pyengine._numerics.columns import (
    Floats,
    Names,
    as_names,
    as_numbers,
    read_columns,
    sorted_by_id,
)
from pyengine._numerics.design import Design, make_design
from pyengine._numerics.fits import Fit

# Records x replicates in one batch. It bounds memory, and keeps a batch near the cache.
_BATCH_CELLS = 500_000
_LEAST_BATCH = 4
_HELD_NOTE = "cannot be estimated from this replicate, so held at the full fit's value"
_NO_COVARIANCE = np.empty((0, 0))


def bootstrap_logistic(
    data: Any,
    outcome: str,
    predictors: Names,
    id: str,
    replicates: int,
    seed: int = 1,
    weight: str | None = None,
    stay: float | None = None,
    *,
    reselect: bool = False,
    strata: Names | None = None,
    leave_out: str | None = None,
) -> pd.DataFrame:
    """Coefficients of the full fit (`replicate` 0) and of every replicate of `balanced_bootstrap`.

    With `stay`, replicates keep the terms that the full fit chose; with `reselect` too, each
    chooses its own. Rows where the column `leave_out` is true are in the full fit only.
    """
    if reselect and stay is None:
        raise DataError("reselect repeats the elimination, so it needs a level such as stay=0.05.")
    predictors = as_names(predictors)
    names = [id, outcome, *predictors, *as_names(weight), *as_names(strata), *as_names(leave_out)]
    frame = sorted_by_id(read_columns(data, names, id), id)
    design = make_design(frame, outcome, predictors, weight, "logit")
    is_resampled = (
        as_numbers(frame[leave_out]) == 0 if leave_out else np.ones(len(frame), dtype=bool)
    )
    if not is_resampled.any():
        raise DataError(f"'{leave_out}' is true in every row, so nothing is left to resample.")
    resampled = frame.loc[is_resampled, list(dict.fromkeys([id, *as_names(strata)]))]
    plan = replicate_counts(resampled, id, replicates, seed, strata)

    def all_counts() -> Iterator[Floats]:
        for drawn in plan:
            counts = np.zeros(len(is_resampled))
            counts[is_resampled] = drawn
            yield counts

    full = fits.fit_design(design, np.ones(len(frame)), stay)
    fits.warn_of_notes(design, full)
    found = [full]
    try:
        if reselect:
            found.extend(_reselected(design, full, counts, stay) for counts in all_counts())
        else:
            found.extend(_with_fixed_terms(design, full, all_counts()))
    except ValueError as error:
        raise DataError(f"Replicate {len(found)}: {error}") from None
    _warn_of_replicates(design, found[1:])
    return _table(design, found)


def _reselected(design: Design, full: Fit, counts: Floats, stay: float | None) -> Fit:
    fit = fits.fit_design(design, counts, stay)
    # What the whole sample lacks has been said once.
    lacking = np.setdiff1d(
        fit.notes.pop(fits.COLLINEAR_NOTE, []), full.notes.get(fits.COLLINEAR_NOTE, [])
    )
    fit.notes |= {fits.COLLINEAR_NOTE: lacking} if len(lacking) else {}
    fit.covariance = _NO_COVARIANCE
    return fit


def _with_fixed_terms(design: Design, full: Fit, all_counts: Iterator[Floats]) -> Iterator[Fit]:
    rows = len(design.outcome)
    weights = np.ones(rows) if design.weights is None else design.weights
    matrix = fits.columns_of(design, full.columns)
    solver = BatchSolver(matrix, design.outcome, weights, full.coefficients)
    while batch := list(islice(all_counts, max(_BATCH_CELLS // rows, _LEAST_BATCH))):
        solutions, is_solved = solver.solve(np.array(batch) * weights)
        for counts, coefficients, is_done in zip(batch, solutions, is_solved, strict=True):
            yield (
                Fit(full.columns, coefficients, _NO_COVARIANCE)
                if is_done
                else _by_newton(design, full, counts)
            )


def _by_newton(design: Design, full: Fit, counts: Floats) -> Fit:
    is_free = np.isin(full.columns, fits.usable_columns(design, full.columns, counts))
    held = full.columns[~is_free]
    offset = design.matrix[:, held] @ full.coefficients[~is_free]
    fit = fits.solve(design, full.columns[is_free], counts, full.coefficients[is_free], offset)
    coefficients = full.coefficients.copy()
    coefficients[is_free] = fit.coefficients
    notes = fit.notes | ({_HELD_NOTE: held} if len(held) else {})
    return Fit(full.columns, coefficients, _NO_COVARIANCE, notes=notes)


def _warn_of_replicates(design: Design, found: list[Fit]) -> None:
    for note in dict.fromkeys(note for fit in found for note in fit.notes):
        concerned = [fit.notes[note] for fit in found if note in fit.notes]
        warn(
            f"In {len(concerned)} of {len(found)} replicates of '{design.terms.outcome[0]}', "
            f"{design.names(np.unique(np.concatenate(concerned)))}: {note}.",
            FitWarning,
        )


def _table(design: Design, found: list[Fit]) -> pd.DataFrame:
    sizes = [len(fit.columns) for fit in found]
    table = design.terms.iloc[np.concatenate([fit.columns for fit in found])].reset_index(drop=True)
    estimates = [design.to_user_units(fit.columns) @ fit.coefficients for fit in found]
    table.insert(0, "replicate", np.repeat(np.arange(len(found)), sizes))
    table.insert(2, "estimate", np.concatenate(estimates))
    return table.assign(note=np.repeat([fits.describe_notes(design, fit) for fit in found], sizes))

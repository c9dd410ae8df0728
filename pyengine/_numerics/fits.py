"""fit_logistic and fit_linear: dropping collinear terms, eliminating, and reporting."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtr

from pyengine._errors import DataError, FitWarning, warn
from pyengine._numerics import solvers
from pyengine._numerics.columns import Floats, Integers, Names, as_names, read_columns
from pyengine._numerics.design import Design, make_design


@dataclass
class Fit:
    """Some columns of a design, with coefficients in the design's scaled units."""

    columns: Integers
    coefficients: Floats
    covariance: Floats
    # Of the t distribution for tests; None for the normal.
    degrees_of_freedom: float | None = None
    # What was unusual, and the columns that it concerned.
    notes: dict[str, Integers] = field(default_factory=dict)


COLLINEAR_NOTE = "left out, as constant or collinear with earlier terms"
SEPARATION_NOTE = "no finite maximum likelihood (separation), so Firth's penalty was used"


def fit_logistic(
    data: Any,
    outcome: str,
    predictors: Names,
    weight: str | None = None,
    stay: float | None = None,
) -> pd.DataFrame:
    """Logistic regression of a 0/1 outcome, as a table of coefficients.

    `data` is a DuckDB relation or a DataFrame, and text predictors are categories. `weight` names
    sampling weights, and makes the standard errors design-based. With `stay`, terms are removed
    by fast backward elimination at that level. Separation and collinear terms give a FitWarning.
    """
    return _fit_table(data, outcome, as_names(predictors), weight, stay, "logit")


def fit_linear(
    data: Any,
    outcome: str,
    predictors: Names,
    weight: str | None = None,
    stay: float | None = None,
) -> pd.DataFrame:
    """Least squares, with the arguments and the result of `fit_logistic`."""
    return _fit_table(data, outcome, as_names(predictors), weight, stay, "identity")


def _fit_table(
    data: Any,
    outcome: str,
    predictors: list[str],
    weight: str | None,
    stay: float | None,
    link: str,
) -> pd.DataFrame:
    frame = read_columns(data, [outcome, *predictors, *as_names(weight)])
    # Sums of doubles depend on their order, so the rows are put in an order of their own.
    frame = frame.iloc[np.argsort(pd.util.hash_pandas_object(frame, index=False).to_numpy())]
    design = make_design(frame, outcome, predictors, weight, link)
    fit = fit_design(design, np.ones(len(frame)), stay)
    warn_of_notes(design, fit)

    change = design.to_user_units(fit.columns)
    estimates = change @ fit.coefficients
    errors = np.sqrt(np.abs(np.diag(change @ fit.covariance @ change.T)))
    p_values = _p_values(estimates / errors, fit.degrees_of_freedom)
    table = design.terms.iloc[fit.columns].reset_index(drop=True)
    for place, (name, values) in enumerate(
        {"estimate": estimates, "std_error": errors, "p_value": p_values}.items(), start=1
    ):
        table.insert(place, name, values)
    return table.assign(note=describe_notes(design, fit))


def describe_notes(design: Design, fit: Fit) -> str:
    return "; ".join(f"{design.names(columns)}: {note}" for note, columns in fit.notes.items())


def warn_of_notes(design: Design, fit: Fit) -> None:
    if fit.notes:
        message = f"In the fit of '{design.terms.outcome[0]}', {describe_notes(design, fit)}."
        warn(message, FitWarning)


def _p_values(ratios: Floats, degrees_of_freedom: float | None) -> Floats:
    below = -np.abs(ratios)
    return np.asarray(
        2 * (ndtr(below) if degrees_of_freedom is None else stdtr(degrees_of_freedom, below))
    )


def fit_design(design: Design, counts: Floats, stay: float | None) -> Fit:
    """All of the terms that can be told apart; with `stay`, those that survive elimination."""
    if stay is not None and not (isinstance(stay, float | int) and 0 < stay <= 1):
        raise DataError(f"stay must be a significance level such as 0.05, not {stay!r}.")
    everything = np.arange(design.matrix.shape[1])
    usable = usable_columns(design, everything, counts)
    fit = solve(design, usable, counts)
    if stay is not None and len(kept := _eliminate(fit, stay)) < len(usable):
        first_notes = fit.notes
        fit = solve(design, kept, counts)
        fit.notes |= {f"before elimination, {note}": terms for note, terms in first_notes.items()}
    if len(usable) < len(everything):
        fit.notes[COLLINEAR_NOTE] = np.setdiff1d(everything, usable)
    return fit


def usable_columns(design: Design, columns: Integers, counts: Floats) -> Integers:
    sample = _sample(design, columns, counts)
    return columns[solvers.independent_columns(solvers.cross_product(sample.matrix, sample.masses))]


def columns_of(design: Design, columns: Integers) -> Floats:
    return design.matrix if len(columns) == design.matrix.shape[1] else design.matrix[:, columns]


def _sample(
    design: Design, columns: Integers, counts: Floats, offset: Floats | float = 0.0
) -> solvers.Sample:
    return solvers.Sample(
        columns_of(design, columns), design.outcome, counts, design.weights, offset
    )


def solve(
    design: Design,
    columns: Integers,
    counts: Floats,
    start: Floats | None = None,
    offset: Floats | float = 0.0,
) -> Fit:
    sample = _sample(design, columns, counts, offset)
    outcome = design.terms.outcome[0]
    if not len(columns):
        raise DataError(f"No record of positive weight is left to fit '{outcome}' on.")
    if design.terms.link[0] == "identity":
        spare = counts[sample.masses > 0].sum() - len(columns)
        if spare < 1:
            raise DataError(f"'{outcome}' has no more records than terms. Use fewer predictors.")
        solution = solvers.solve_linear(sample)
        return Fit(columns, solution.coefficients, solution.covariance, spare)
    try:
        solution = solvers.solve_logistic(sample, start)
    except solvers.NotConverged as error:
        raise DataError(
            f"The fit of '{outcome}' did not converge: {design.names(columns[error.moving])} "
            "kept moving. Remove those terms, or tame their extreme values."
        ) from None
    notes = {SEPARATION_NOTE: columns[solution.separating]} if len(solution.separating) else {}
    return Fit(columns, solution.coefficients, solution.covariance, notes=notes)


def _eliminate(fit: Fit, stay: float) -> Integers:
    """Lawless and Singhal's method: Wald tests on the full fit, given the terms removed."""
    columns, coefficients, covariance = fit.columns, fit.coefficients, fit.covariance
    while len(columns) > 1:
        variances = np.maximum(np.diag(covariance), np.finfo(float).tiny)
        ratios = np.abs(coefficients) / np.sqrt(variances)
        weakest = 1 + np.argmin(ratios[1:])
        if _p_values(ratios, fit.degrees_of_freedom)[weakest] <= stay:
            break
        others = np.arange(len(columns)) != weakest
        slopes = covariance[others, weakest] / variances[weakest]
        columns = columns[others]
        coefficients = coefficients[others] - slopes * coefficients[weakest]
        covariance = covariance[np.ix_(others, others)] - np.outer(
            slopes, covariance[weakest, others]
        )
    return columns

"""Turns predictors into a matrix of terms, and coefficients back into a table."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyengine._errors import DataError
from pyengine._numerics.columns import Floats, Integers, as_numbers, as_weights, is_category

# The coefficient table is stored by users: see docs/models.md.
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Design:
    """The terms are centred and scaled, so dollars and their squares are as easy as shares."""

    matrix: Floats
    centres: Floats
    scales: Floats
    # One row a term: its name, and what scoring needs to compute it.
    terms: pd.DataFrame
    outcome: Floats
    # Sampling weights, with a mean of one.
    weights: Floats | None

    def names(self, columns: Integers) -> str:
        return ", ".join(f"'{name}'" for name in self.terms.term.iloc[columns])

    def to_user_units(self, columns: Integers) -> Floats:
        """The matrix that takes these columns' coefficients, intercept first, to user units."""
        change = np.diag(1 / self.scales[columns])
        change[0] -= self.centres[columns] / self.scales[columns]
        return change


def make_design(
    frame: pd.DataFrame, outcome: str, predictors: list[str], weight: str | None, link: str
) -> Design:
    if outcome in predictors:
        raise DataError(f"'{outcome}' is both the outcome and a predictor. Remove the predictor.")
    terms = [("intercept", "", "", "")]
    # A column of numbers, or a category's codes and the code that the term stands for.
    sources: list[tuple[Floats | Integers, int | None]] = [(np.ones(len(frame)), None)]
    for name in predictors:
        if not is_category(frame[name]):
            terms.append((name, name, "", ""))
            sources.append((as_numbers(frame[name]), None))
            continue
        codes, found = pd.factorize(frame[name], sort=True)
        levels = [str(level) for level in found]
        if len(levels) > max(len(frame) / 2, 20):
            raise DataError(
                f"'{name}' is text with {len(levels):,} values in {len(frame):,} rows. "
                "Cast it to a number, or group its values."
            )
        # The first level is the reference; a lone level is kept, to be reported as constant.
        for code in range(min(1, len(levels) - 1), len(levels)):
            terms.append((f"{name}={levels[code]}", name, levels[code], json.dumps(levels)))
            sources.append((codes, code))
    table = pd.DataFrame(terms, columns=["term", "variable", "level", "levels"])
    for name in table.term[table.term.duplicated()]:
        raise DataError(f"Two terms would be named '{name}'. Remove or rename a predictor.")

    matrix = np.empty((len(frame), len(terms)), order="F")
    centres, scales = np.zeros(len(terms)), np.ones(len(terms))
    for place, (values, level) in enumerate(sources):
        column = matrix[:, place]
        column[:] = values if level is None else values == level
        if place:
            is_constant = np.ptp(column) <= 1e-14 * np.abs(column).max()
            # About a mean, one huge amount would leave all the others looking constant.
            centres[place] = np.median(column[:: 1 + len(column) // 500])
            scales[place] = 1 if is_constant else column.std()
            column[:] = 0 if is_constant else (column - centres[place]) / scales[place]
    table = table.assign(outcome=outcome, link=link, format_version=FORMAT_VERSION)
    weights = _weights(frame[weight]) if weight else None
    return Design(matrix, centres, scales, table, _outcome(frame[outcome], weights, link), weights)


def _weights(column: pd.Series) -> Floats:
    weights = as_weights(column)
    if not weights.any():
        raise DataError(
            f"The weight '{column.name}' is 0 in every row. It must be positive in some."
        )
    return np.asarray(weights / weights[weights > 0].mean())


def _outcome(column: pd.Series, weights: Floats | None, link: str) -> Floats:
    outcome = as_numbers(column)
    if link == "logit":
        if others := np.count_nonzero((outcome != 0) & (outcome != 1)):
            raise DataError(
                f"The outcome '{column.name}' is neither 0 nor 1 in {others:,} row(s). "
                "Convert it first, as with `amount > 0`."
            )
        if np.ptp(outcome if weights is None else outcome[weights > 0]) == 0:
            raise DataError(
                f"The outcome '{column.name}' never varies, so there is nothing to fit."
            )
    return outcome

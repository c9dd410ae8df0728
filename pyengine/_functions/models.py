"""Using fitted models."""

from __future__ import annotations

from typing import Literal

from pyengine._functions.define import documented, new_table, same_rows
from pyengine._functions.vocabulary import Column, Columns, Condition, FileName, Frame, Table


@documented
def score(
    relation: Frame | FileName,
    id: Columns | None = None,
    coefficients: Table | None = None,
    outcome: str | None = None,
    seed: int | None = None,
    prefix: str | None = None,
) -> Frame:
    """The same rows, plus a model's `prediction`; once for each `replicate`, if it has any."""
    return same_rows(score, locals(), then_by=[f"{prefix or ''}replicate"])


@documented
def logistic_impute(
    relation: Frame | FileName,
    id: Columns | None = None,
    impute: Column | None = None,
    coefficients: Table | None = None,
    outcome: str | None = None,
    method: Literal["fractional", "zero_one"] = "fractional",
    seed: int | None = None,
    prefix: str | None = None,
) -> Frame:
    """The same rows, with a column's nulls filled by a logistic model, plus `imputation_status`.

    Args:
        impute: Required. The column to fill.
        method: Fill with the chance itself, or with a draw.
    """
    return same_rows(logistic_impute, locals())


@documented
def imputation_error(
    relation: Frame | FileName,
    id: Columns,
    imputed: Column,
    truth: Column,
    pseudo_copies: Condition,
    by: Columns | None = None,
    replicate: Column = "replicate",
) -> Frame:
    """The variance and mean square error of imputed values, from a row a record and replicate.

    Args:
        id: What identifies a record.
        imputed: The column of imputed values.
        truth: The column of true values. It may be null, except for pseudo-copies.
        pseudo_copies: The condition for standing in for the imputed records.
        replicate: The column that numbers the replicates; 0 is the original model.
    """
    return new_table(imputation_error, locals())

"""Estimates, and how far an imputation can be trusted."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal

from pyengine._functions.define import command, documented, new_table, same_rows
from pyengine._functions.vocabulary import Column, Columns, Condition, FileName, Frame


@command("estimate", "give a file's totals, means and counts, with standard errors")
@documented
def estimate(
    relation: Frame | FileName,
    totals: Columns | None = None,
    means: Columns | None = None,
    weight: Column | None = None,
    strata: Columns | None = None,
    population_size: Column | None = None,
    by: Columns | None = None,
    counts: Columns | None = None,
    cluster: Column | None = None,
    single_unit: Literal["fail", "certainty", "adjust"] = "fail",
    confidence: float = 0.95,
    interval: Literal["normal", "t"] | None = None,
    imputation: str | Callable[..., Any] | None = None,
    setup: Mapping[str, Any] | None = None,
    variance_method: str | None = None,
    replicates: int | None = None,
    replicate: Column | None = None,
    seed: int | None = None,
) -> Frame:
    """A row a group, variable and statistic: its `estimate`, `std_error` and interval.

    For standard errors that count an imputation, give the table with its gaps, and the `setup`.

    Args:
        totals: The columns to add up.
        means: The columns to average.
        weight: The sampling weight. It may be left out if there is a population size.
        population_size: The stratum's number of units or clusters.
        counts: Count the rows where these are not zero; '*' counts all.
        cluster: The unit that was drawn, if not the record.
        single_unit: The rule for a stratum of one unit.
        confidence: The interval's level.
        interval: By default normal, or t for a multiple imputation.
        variance_method: Such as rao_shao or bootstrap. By default the first that is valid.
        replicates: How many, for the bootstrap (200).
        replicate: The column that numbers the copies of a multiple imputation.
        seed: For the bootstrap (1). The imputation's own goes in its setup.
    """
    return new_table(estimate, locals(), numbers_rows=setup is not None)


@documented
def multiple_impute(
    relation: Frame | FileName,
    imputation: str | Callable[..., Any] | None = None,
    setup: Mapping[str, Any] | None = None,
    replicates: int = 20,
    seed: int | None = None,
) -> Frame:
    """Every row once for each `replicate`, filled by the approximate Bayesian bootstrap.

    Args:
        setup: Required. The hot deck's arguments, with the method random.
        replicates: How many imputations to make.
    """
    return same_rows(multiple_impute, locals(), then_by=["replicate"])


@documented
def evaluate_imputation(
    relation: Frame | FileName,
    imputation: str | Callable[..., Any] | None = None,
    setup: Mapping[str, Any] | None = None,
    hide: float | Condition = 0.2,
    columns: Columns | None = None,
    weight: Column | None = None,
    correlate_with: Columns | None = None,
    seed: int | None = None,
) -> Frame:
    """Hides known values, imputes them, and scores the result: a row for each column.

    Args:
        hide: The share of the complete rows to hide, or a condition.
        columns: Those to score. By default all that are imputed.
        correlate_with: More columns whose correlations with the scored ones are compared.
    """
    return new_table(evaluate_imputation, locals(), numbers_rows=True)

"""Filling gaps."""

from __future__ import annotations

from pyengine._functions.define import command, documented, job_of, same_rows
from pyengine._functions.vocabulary import (
    Column,
    Columns,
    Condition,
    Edits,
    FileName,
    Frame,
    Levels,
    MatchWeights,
    Method,
    Table,
)


@command("impute", "fill one file by hot deck, with no project", fills=True)
@documented
def hot_deck(
    relation: Frame | FileName,
    id: Columns | None = None,
    impute: Columns | None = None,
    scale_by: Column | None = None,
    prefix: str | None = None,
    recipients: Condition | None = None,
    donors: Condition | None = None,
    cells: Columns | None = None,
    collapse: Levels | None = None,
    min_donors: int = 1,
    method: Method | None = None,
    match_on: Columns | None = None,
    weight: Column | None = None,
    max_uses: int | None = None,
    donor_relation: Table | None = None,
    seed: int | None = None,
    match_weights: MatchWeights | None = None,
    keep_observed: bool | None = None,
    edits: Edits | None = None,
) -> Frame:
    """The same rows, filled from one donor a row, plus `donor_id` and `imputation_status`.

    With edits, the donor is the nearest whose values pass them. Where none does, the nearest
    donor's values are moved the least distance that passes, and the status is adjusted.

    Args:
        weight: Donors' weights, for the method random.
        edits: Rules that the filled rows must pass: name -> condition, or a YAML file of those, or
            a table or file with the columns name and check.
    """
    arguments = dict(locals())
    if edits is None:
        return same_rows(hot_deck, arguments)
    from pyengine._methods.passing_donors import hot_deck_passing
    from pyengine._methods.rules.reading import read_edits
    from pyengine._methods.rules.rule_set import rules_of

    arguments["edits"] = read_edits(edits, relation)
    with job_of(hot_deck, arguments, numbers_rows=True) as job:
        given = dict(job.arguments)
        table = given.pop("relation")
        rules = rules_of(job, table, given.pop("edits"))
        return job.same_rows(hot_deck_passing(job, table, rules, given))


@documented
def two_stage_impute(
    relation: Frame | FileName,
    id: Columns | None = None,
    impute: Columns | None = None,
    scale_by: Column | None = None,
    prefix: str | None = None,
    recipients: Condition | None = None,
    donors: Condition | None = None,
    cells: Columns | None = None,
    collapse: Levels | None = None,
    min_donors: int = 1,
    method: Method | None = None,
    match_on: Columns | None = None,
    donor_relation: Table | None = None,
    seed: int | None = None,
    match_weights: MatchWeights | None = None,
    probability_cells: Columns | None = None,
    prior_strength: float | None = None,
    keep_observed: bool | None = None,
) -> Frame:
    """As `hot_deck`, but it first draws whether an amount is zero. Adds `nonzero_probability`.

    Args:
        probability_cells: Columns that tell who is zero, the most telling first. By default cells.
        prior_strength: How many donors a parent cell's rate counts for. By default it is estimated.
    """
    return same_rows(two_stage_impute, locals())


@documented
def ratio_impute(
    relation: Frame | FileName,
    id: Columns | None = None,
    impute: Columns | None = None,
    scale_by: Column | None = None,
    cells: Columns | None = None,
    weight: Column | None = None,
    collapse: Levels | None = None,
    min_donors: int = 1,
    donors: Condition | None = None,
    prefix: str | None = None,
    recipients: Condition | None = None,
    keep_observed: bool | None = None,
) -> Frame:
    """The same rows, each gap filled by its cell's ratio, plus `imputation_status`.

    Args:
        scale_by: Required. The ratio's denominator, by which it is then multiplied.
    """
    return same_rows(ratio_impute, locals())

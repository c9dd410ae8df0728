"""The types of arguments, and the meaning of those that every method takes in one sense."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Annotated, Any, Literal, Protocol, TypeAlias, TypeVar

from pyengine._jobs.given import File


class InMemory(Protocol):
    """A pandas or polars frame, an Arrow table or a DuckDB relation."""

    @property
    def columns(self) -> Any: ...


if TYPE_CHECKING:
    import pandas as pd
    import typing_extensions

    Frame = typing_extensions.TypeVar("Frame", bound=InMemory, default=pd.DataFrame)
else:
    Frame = TypeVar("Frame", bound=InMemory)

FileName: TypeAlias = str | PathLike[str] | File
Table: TypeAlias = InMemory | FileName
Column: TypeAlias = Annotated[str, "COLUMN"]
Columns: TypeAlias = Column | Sequence[str]
Condition: TypeAlias = Annotated[str, "SQL"]
Levels: TypeAlias = Sequence[Sequence[str]]
Method: TypeAlias = Literal["nearest", "previous", "deck", "random"]
MatchWeights: TypeAlias = Sequence[float] | Mapping[str, float]
# Not among a job's tables: `read_edits` reads it first.
RulesText: TypeAlias = Annotated[str, "RULES"]
Edits: TypeAlias = Mapping[str, str | Mapping[str, object]] | InMemory | RulesText | PathLike[str]

SHARED = {
    "relation": "A pandas or polars frame, an Arrow table, a DuckDB relation or a file's path.",
    "id": "The column or columns that identify a row. Without it rows are numbered from 1, "
    "and the draws hang on their order.",
    "impute": "Required. The columns to fill.",
    "recipients": "The rows to replace whole. By default nulls are filled.",
    "keep_observed": "Fill only the nulls of the recipients, or else replace all of their values.",
    "donors": "A condition that donors must meet.",
    "cells": "A donor has the recipient's values of these.",
    "collapse": "Ever coarser levels of cells. An empty one is the whole table.",
    "min_donors": "The donors that a cell needs.",
    "method": "How a donor is found: nearest with match_on, else deck.",
    "match_on": "Take the donor that is nearest on these.",
    "match_weights": "One for each column that is matched on.",
    "scale_by": "Multiply by the recipient's value of this / the donor's.",
    "weight": "The column of weights.",
    "max_uses": "How often one donor may serve.",
    "donor_relation": "Take the donors from this table.",
    "prefix": "Put before the names of the new columns.",
    "seed": "Decides ties and draws (1).",
    "by": "Columns that make groups.",
    "strata": "The sample's strata.",
    "imputation": "The imputation to run, such as hot_deck (the default) or ratio_impute.",
    "setup": "The imputation's arguments, as in {'impute': ['taxes'], 'cells': ['state']}.",
    "coefficients": "Required. A table of them, as from fit_linear or fit_logistic.",
    "outcome": "Chooses one model, if the coefficients hold several.",
    "area": "The column of areas.",
    "data": "A pandas or polars frame, an Arrow table, a DuckDB relation or a file's path.",
    "edits": "Required. The rules: name -> condition, or a YAML file of those, or a table or "
    "file with the columns name and check.",
    "tolerance": "How far a rule between amounts may be off, for rounding.",
    "reliability": "Column -> the cost of changing it: a number, or SQL over the row. Else 1.",
    "max_work": "The solver's nodes for one record, past which it is flagged.",
}

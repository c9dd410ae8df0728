"""Reads and checks the columns of a DuckDB relation or a DataFrame."""

from collections.abc import Collection, Sequence
from decimal import Decimal
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyengine._engines.names import quote
from pyengine._errors import DataError, did_you_mean

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]
Names: TypeAlias = str | Sequence[str]


def as_names(names: Names | None) -> list[str]:
    return [] if names is None else [names] if isinstance(names, str) else list(names)


def require_whole(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise DataError(f"{name} must be a whole number, {least} or more, not {value!r}.")


def fetch_frame(
    relation: Any, names: Sequence[str], exact: Collection[str | None], **options: bool
) -> pd.DataFrame:
    """pandas takes decimals and very long integers as doubles, but for those named in `exact`."""
    types = dict(zip(relation.columns, map(str, relation.types), strict=True))
    wide = [n for n in names if n in exact and ("DECIMAL" in types[n] or "HUGEINT" in types[n])]
    columns = [
        f"cast({quote(name)} as varchar) as {quote(name)}" if name in wide else quote(name)
        for name in names
    ]
    frame = relation.project(", ".join(columns)).df(**options)
    for name in wide:
        frame[name] = frame[name].map(Decimal, na_action="ignore")
    return frame


def column_names(data: Any, label: str = "data") -> list[str]:
    if not hasattr(data, "columns"):
        raise DataError(
            f"{label} must be a DuckDB relation or a DataFrame, not {type(data).__name__}."
        )
    return list(data.columns)


def require_columns(data: Any, names: Sequence[str], label: str = "data") -> None:
    known = column_names(data, label)
    for name in names:
        if known.count(name) != 1:
            fault = "two columns named" if name in known else "no column"
            raise DataError(
                f"The {label} have {fault} '{name}'.{did_you_mean(name, map(str, known))}"
            )


def read_columns(
    data: Any,
    names: Sequence[str],
    id: str | None = None,
    nullable: Sequence[str] = (),
    label: str = "data",
) -> pd.DataFrame:
    """Only the named columns leave the database. None but the `nullable` may hold a null."""
    wanted = list(dict.fromkeys(names))
    require_columns(data, wanted, label)
    computed = [name for name in wanted if name not in nullable]
    codes = {name: code for name in computed if (code := f"{name}_kept_code") in data.columns}
    fetched = list(dict.fromkeys([*wanted, *codes.values()]))
    is_frame = isinstance(data, pd.DataFrame)
    frame = data[fetched] if is_frame else fetch_frame(data, fetched, exact=[id])
    if frame.empty:
        raise DataError(f"The {label} have no rows.")
    for name in computed:
        if name in codes and (kept := frame[codes[name]].count()):
            raise DataError(
                f"'{name}' holds a kept missing code in {kept:,} row(s). Leave them out; "
                f"or, to take the code as a value, drop '{codes[name]}'."
            )
        if nulls := frame[name].isna().sum():
            raise DataError(f"'{name}' is null in {nulls:,} row(s). Fill them, or leave them out.")
    return frame[wanted].reset_index(drop=True)


def is_category(column: pd.Series) -> bool:
    return pd.api.types.infer_dtype(column) in ("string", "categorical")


def as_numbers(column: pd.Series) -> Floats:
    kinds = ("integer", "floating", "mixed-integer-float", "decimal", "boolean")
    if pd.api.types.infer_dtype(column) not in kinds:
        raise DataError(f"'{column.name}' must hold numbers, not {column.dtype}. Cast it.")
    numbers: Floats = column.to_numpy(dtype=float)
    if infinite := np.count_nonzero(~np.isfinite(numbers)):
        raise DataError(f"'{column.name}' is infinite in {infinite:,} row(s). Mend them.")
    return numbers


def as_weights(column: pd.Series) -> Floats:
    weights = as_numbers(column)
    if negative := np.count_nonzero(weights < 0):
        raise DataError(
            f"The weight '{column.name}' is negative in {negative:,} row(s). Mend them."
        )
    return weights


def sorted_by_id(frame: pd.DataFrame, id: str) -> pd.DataFrame:
    if repeats := frame[id].duplicated().sum():
        raise DataError(f"{repeats:,} row(s) have a duplicate id in '{id}'. Make it unique.")
    return frame.sort_values(id, ignore_index=True)

"""Arguments that are given by column. A command takes each as COLUMN=VALUE, once for a column."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, TypeAlias

from pyengine._jobs.given import split_names


@dataclass(frozen=True)
class ByColumn:
    metavar: str
    # Raises ValueError for text that it cannot read.
    read: Callable[[str], object]


def _pair(text: str) -> list[object]:
    """Cut at the comma that is in no brackets or quotes."""
    depth, quote, commas = 0, "", []
    for place, sign in enumerate(text):
        if quote or sign in "'\"":
            quote = "" if sign == quote else quote or sign
        elif sign == "," and not depth:
            commas.append(place)
        else:
            depth += (sign in "([") - (sign in ")]")
    [comma] = commas
    return [_bound(text[:comma].strip()), _bound(text[comma + 1 :].strip())]


def _bound(text: str) -> object:
    if text.lower() in ("", "none", "null"):
        return None
    for read in (int, float):
        try:
            return read(text)
        except ValueError:
            continue
    return text


def _cost(text: str) -> object:
    try:
        return float(text)
    except ValueError:
        return text


def _kind(text: str) -> object:
    return split_names(text) if "," in text else text.strip()


Bound: TypeAlias = float | Decimal | date | str | None
Predictor: TypeAlias = Literal["linear", "trees"]

Formulas: TypeAlias = Annotated[Mapping[str, str], ByColumn("COLUMN=SQL", str)]
Bounds: TypeAlias = Annotated[Mapping[str, Sequence[Bound]], ByColumn("COLUMN=LOW,HIGH", _pair)]
Predictors: TypeAlias = Annotated[
    str | Sequence[str] | Mapping[str, str | Sequence[str]], ByColumn("[COLUMN=]A,B", split_names)
]
Kinds: TypeAlias = Annotated[Mapping[str, str | Sequence[object]], ByColumn("COLUMN=KIND", _kind)]
Methods: TypeAlias = Annotated[
    Predictor | Mapping[str, Predictor], ByColumn("[COLUMN=]METHOD", str.strip)
]
Neighbours: TypeAlias = Annotated[int | Mapping[str, int], ByColumn("[COLUMN=]N", int)]
Reliability: TypeAlias = Annotated[Mapping[str, float | str], ByColumn("COLUMN=COST", _cost)]

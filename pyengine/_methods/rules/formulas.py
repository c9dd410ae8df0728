"""A rule as a tree of `and` and `or`, and its clauses."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, product
from math import prod
from typing import TypeAlias

from pyengine._methods.rules.atoms import Atom, Clause, Linear, Member

MAX_CLAUSES = 2_000


class Unsupported(Exception):
    """Why a rule has no normal form."""


@dataclass(frozen=True)
class Present:
    """`column is not null`, which every repaired record meets."""

    column: str


@dataclass(frozen=True)
class Junction:
    needs_all: bool
    parts: tuple["Formula", ...]


Formula: TypeAlias = bool | Atom | Present | Junction


def joined(needs_all: bool, parts: Iterable[Formula]) -> Formula:
    flat: list[Formula] = []
    # Every part is read, so that one outside the class is refused wherever it stands.
    for part in list(parts):
        if isinstance(part, bool):
            if part != needs_all:
                return part
        elif isinstance(part, Junction) and part.needs_all == needs_all:
            flat += part.parts
        else:
            flat.append(part)
    return Junction(needs_all, tuple(flat)) if flat[1:] else flat[0] if flat else needs_all


def all_of(*parts: Formula) -> Formula:
    return joined(True, parts)


def any_of(*parts: Formula) -> Formula:
    return joined(False, parts)


def leaves(formula: Formula) -> Iterator[Formula]:
    if isinstance(formula, Junction):
        for part in formula.parts:
            yield from leaves(part)
    else:
        yield formula


def clauses_of(formula: Formula) -> list[Clause]:
    if isinstance(formula, Linear | Member):
        return [(formula,)]
    if not isinstance(formula, Junction):
        return [] if formula else [()]
    parts = [clauses_of(part) for part in formula.parts]
    if (sum if formula.needs_all else prod)(map(len, parts)) > MAX_CLAUSES:
        raise Unsupported(f"it makes more than {MAX_CLAUSES:,} clauses")
    if formula.needs_all:
        return list(dict.fromkeys(chain(*parts)))
    return list(dict.fromkeys(tuple(dict.fromkeys(chain(*each))) for each in product(*parts)))

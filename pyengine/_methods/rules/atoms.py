"""Columns as rules see them, and the atoms that a rule's normal form is made of."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import gcd, lcm
from typing import Literal, TypeAlias

from pyengine._engines.names import is_number

# None stands for any text that no rule names.
Category: TypeAlias = str | bool | None
Value: TypeAlias = float | Category
# "%" says that the sum less the bound is a multiple of the modulus. Only elimination makes it.
Operator: TypeAlias = Literal["<=", "<", "=", "%"]


@dataclass(frozen=True)
class Variable:
    # As the table spells it.
    name: str
    type: str
    # The gap between its values: 1 for an integer, 1/100 for cents, and 0 for a float.
    step: Fraction = Fraction(0)
    # What a text or boolean column can hold. A number has none.
    categories: tuple[Category, ...] = ()
    # The column that marks its kept missing codes.
    code_column: str | None = None

    @property
    def is_number(self) -> bool:
        return is_number(self.type)

    @property
    def relative_noise(self) -> float:
        return 1e-15 if self.step else 2e-7 if self.type == "FLOAT" else 1e-13

    @property
    def absolute_noise(self) -> float:
        return 0.0 if self.step else 1e-9


Variables: TypeAlias = Mapping[str, Variable]


@dataclass(frozen=True)
class Linear:
    """sum(coefficient * column) <operator> bound. Make one with `linear`."""

    terms: tuple[tuple[str, int], ...]
    operator: Operator
    bound: Fraction
    modulus: Fraction = Fraction(0)
    # How much of each column's noise it carries, if it was derived and some cancelled out.
    carried: tuple[tuple[str, float], ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        # Atoms live in sets, and a Fraction is slow to hash.
        key = (self.terms, self.operator, self.bound.numerator, self.bound.denominator)
        object.__setattr__(self, "_hash", hash(key))

    def __hash__(self) -> int:
        return self._hash  # type: ignore[attr-defined, no-any-return]

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(name for name, _ in self.terms)

    @property
    def weights(self) -> tuple[tuple[str, float], ...]:
        return self.carried or tuple((name, abs(each)) for name, each in self.terms)

    def margin(self, variables: Variables) -> float:
        """The part of its noise that does not grow with the values."""
        if grid := grid_of(self.terms, variables):
            return float(common_step([grid, self.modulus, self.bound])) / 4
        return sum(weight * variables[name].absolute_noise for name, weight in self.weights)


@dataclass(frozen=True)
class Member:
    """The column holds one of these values, or with `is_negated` none of them."""

    column: str
    values: frozenset[Category]
    is_negated: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column,)

    def allows(self, value: object) -> bool:
        return (value in self.values) != self.is_negated


Atom: TypeAlias = Linear | Member
# In a fixed order, so that no result hangs on Python's hashing.
Clause: TypeAlias = tuple[Atom, ...]


def common_step(steps: Iterable[Fraction]) -> Fraction:
    tops, bottoms = zip(*((step.numerator, step.denominator) for step in steps), strict=True)
    return Fraction(gcd(*tops), lcm(*bottoms))


def grid_of(terms: Iterable[tuple[str, int]], variables: Variables) -> Fraction:
    """The gap between the values that a sum can take; 0 if it has a float in it."""
    steps = []
    for name, coefficient in terms:
        if not (step := variables[name].step):
            return step
        steps.append(step * coefficient)
    return common_step(steps)


def linear(
    terms: Mapping[str, Fraction] | Mapping[str, int],
    operator: Operator,
    bound: Fraction,
    variables: Variables,
    carried: Mapping[str, float] | None = None,
) -> Linear | bool:
    """In lowest terms, and with the bound moved onto the grid that whole columns make."""
    kept = sorted((name, each) for name, each in terms.items() if each)
    if not kept:
        return {"<=": bound >= 0, "<": bound > 0, "=": bound == 0}[operator]
    top, bottom = gcd(*(c.numerator for _, c in kept)), lcm(*(c.denominator for _, c in kept))
    top *= -1 if operator == "=" and kept[0][1] < 0 else 1
    whole = tuple((name, int(each * bottom // top)) for name, each in kept)
    bound = bound * bottom / top
    if grid := grid_of(whole, variables):
        floor = bound // grid * grid
        if operator == "=" and floor != bound:
            return False
        bound = floor - grid if operator == "<" and floor == bound else floor
        operator = "=" if operator == "=" else "<="
    weights = tuple((name, each * bottom / abs(top)) for name, each in (carried or {}).items())
    return Linear(whole, operator, bound, carried=weights)


def opposite(atom: Atom, variables: Variables) -> Clause:
    """The clause that holds just when the atom does not."""
    if isinstance(atom, Member):
        return (Member(atom.column, atom.values, not atom.is_negated),)
    operator: Operator = "<=" if atom.operator == "<" else "<"
    sides = [linear({name: -c for name, c in atom.terms}, operator, -atom.bound, variables)]
    if atom.operator == "=":
        sides.append(linear(dict(atom.terms), "<", atom.bound, variables))
    return tuple(side for side in sides if isinstance(side, Linear))


def columns_of(clause: Iterable[Atom]) -> set[str]:
    return {name for atom in clause for name in atom.columns}


def holds(atom: Atom, record: Mapping[str, Value], variables: Variables) -> bool:
    """As the SQL of `checks.py` decides it, for a record that has the atom's values."""
    if isinstance(atom, Member):
        return atom.allows(record[atom.column])
    excess, noise = -float(atom.bound), atom.margin(variables)
    for name, coefficient in atom.terms:
        term = coefficient * float(record[name])  # type: ignore[arg-type]
        excess, noise = excess + term, noise + abs(term) * variables[name].relative_noise
    if atom.operator == "<":
        return excess < -noise
    return (abs(excess) if atom.operator == "=" else excess) <= noise

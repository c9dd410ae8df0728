"""The numbers in a rule: sums of columns, and sums that hang on a condition."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from pyengine._methods.rules.formulas import Formula, Unsupported

MAX_PIECES = 256


@dataclass(frozen=True)
class Sum:
    terms: dict[str, Fraction]
    constant: Fraction = Fraction(0)


@dataclass(frozen=True)
class Extreme:
    """`greatest` or `least`; `abs` is the greatest of a value and its negative."""

    is_greatest: bool
    parts: tuple["Amount", ...]


@dataclass(frozen=True)
class Choice:
    when: Formula
    unless: Formula
    parts: tuple["Amount", "Amount"]


@dataclass(frozen=True)
class Ratio:
    above: Sum
    below: Sum
    # Whether a zero below makes it null, as with nullif, and not infinite.
    is_guarded: bool


Amount: TypeAlias = Sum | Extreme | Choice


def pieces(amount: Amount) -> int:
    return 1 if isinstance(amount, Sum) else sum(map(pieces, amount.parts))


def _mapped(amount: Extreme | Choice, change: Callable[[Amount], Amount], flips: bool) -> Amount:
    if isinstance(amount, Extreme):
        return Extreme(amount.is_greatest != flips, tuple(map(change, amount.parts)))
    return Choice(amount.when, amount.unless, (change(amount.parts[0]), change(amount.parts[1])))


def times(amount: Amount, factor: Fraction | int) -> Amount:
    if not isinstance(amount, Sum):
        return _mapped(amount, lambda part: times(part, factor), factor < 0)
    terms = {name: each * factor for name, each in amount.terms.items()}
    result = Sum(terms, amount.constant * factor)
    for number in (*terms.values(), result.constant):
        if max(abs(number.numerator), number.denominator) > 10**60:
            raise Unsupported("a number in it has more than 60 digits")
    return result


def plus(one: Amount, other: Amount) -> Amount:
    if pieces(one) * pieces(other) > MAX_PIECES:
        raise Unsupported(f"its case, abs, least and greatest make more than {MAX_PIECES} cases")
    if not isinstance(one, Sum):
        return _mapped(one, lambda part: plus(part, other), False)
    if not isinstance(other, Sum):
        return plus(other, one)
    terms = dict(one.terms)
    for name, each in other.terms.items():
        terms[name] = terms.get(name, 0) + each
    return Sum(terms, one.constant + other.constant)


def minus(one: Amount, other: Amount) -> Amount:
    return plus(one, times(other, -1))


def constant_of(amount: Amount | Ratio) -> Fraction | None:
    return amount.constant if isinstance(amount, Sum) and not amount.terms else None

"""Implied rules: what the other columns must meet for some columns to have values that pass.

Numbers go by Fourier-Motzkin, carried over to clauses; categories and codes by trying each value.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product

from pyengine._methods.rules.alike_values import alike_values
from pyengine._methods.rules.atoms import (
    Atom,
    Clause,
    Linear,
    Variables,
    grid_of,
    linear,
)
from pyengine._methods.rules.clauses import pruned, tidy
from pyengine._methods.rules.program import Budget, TooHard

# Past these, a record is quicker with the solver.
MAX_IMPLIED = 400
_MAX_STEPS = 20_000


def coefficient(atom: Atom, name: str) -> int:
    return next((c for n, c in atom.terms if n == name), 0) if isinstance(atom, Linear) else 0


class Eliminator:
    """With whole columns the result may allow too much, and then `is_exact` turns false.

    One that `is_cautious` allows too little instead: it asks for enough room between two bounds,
    as in the dark shadow of Pugh's Omega test.
    """

    def __init__(self, variables: Variables, is_cautious: bool = False) -> None:
        self.variables, self.is_cautious, self.is_exact = variables, is_cautious, True

    def without(self, clauses: Iterable[Clause], names: Collection[str]) -> list[Clause]:
        """Raises TooHard if the implied rules grow too many."""
        self._budget = Budget(_MAX_STEPS)
        left = sorted(names)
        found = pruned(tidy(clause, self.variables) for clause in clauses)
        limit = max(MAX_IMPLIED, len(found))
        while left:
            left.remove(name := self._easiest(found, left))
            found = self._eliminated(found, name)
            if len(found) > limit:
                raise TooHard
        return [tuple(_without_noise_of(names, atom) for atom in clause) for clause in found]

    def _easiest(self, clauses: Sequence[Clause], names: Sequence[str]) -> str:
        if len(names) == 1:
            return names[0]
        counts = {name: [0, 0, 0] for name in names}
        scaled = set()
        for clause in clauses:
            for atom in (atom for atom in clause if isinstance(atom, Linear)):
                is_equation = atom.operator == "=" and not clause[1:]
                for name, each in atom.terms:
                    if name in counts:
                        counts[name][2 if is_equation else each > 0] += 1
                        if abs(each) > 1 and self.variables[name].step:
                            scaled.add((name, each > 0))

        def effort(name: str) -> tuple[int, ...]:
            variable, (lows, highs, equations) = self.variables[name], counts[name]
            growth = lows * highs - lows - highs
            is_inexact = {(name, True), (name, False)} <= scaled
            # A float that went later could no longer make a whole column whole.
            return bool(variable.categories), bool(variable.step), is_inexact, not equations, growth

        return min(names, key=effort)

    def _eliminated(self, clauses: Sequence[Clause], name: str) -> list[Clause]:
        others, split = [], []
        for clause in clauses:
            if own := tuple(atom for atom in clause if name in atom.columns):
                split.append((own, tuple(atom for atom in clause if name not in atom.columns)))
            else:
                others.append(clause)
        return pruned([*others, *self._implied(split, name)])

    def _implied(self, split: list[tuple[Clause, Clause]], name: str) -> Sequence[Clause | None]:
        """`split` has each clause as its atoms that read the column, and the rest."""
        self._budget.spend(len(split))
        atoms = [atom for own, _ in split for atom in own]
        if self.variables[name].categories:
            return self._tried(split, name)
        numbers = [atom for atom in atoms if isinstance(atom, Linear)]
        for own, rest in split:
            if isinstance(atom := own[0], Linear) and atom.operator == "=" and len(own + rest) == 1:
                return self._substituted(split, name, atom)
        if all(len(atom.terms) == 1 and atom.operator != "%" for atom in numbers):
            return self._tried(split, name)
        lows: list[tuple[list[Linear], Clause]] = []
        highs: list[tuple[list[Linear], Clause]] = []
        for place, (own, rest) in sorted(enumerate(split), key=lambda pair: len(pair[1][1])):
            sides: dict[object, list[Linear]] = {}
            for atom in own:
                assert isinstance(atom, Linear)
                side = coefficient(atom, name) > 0 if atom.operator[0] == "<" else atom
                sides.setdefault(side, []).append(atom)
            if len(sides) > 1:
                # The values that it allows are not one interval, so each part is a case.
                others = split[:place] + split[place + 1 :]
                cases = ([*others, (tuple(side), rest)] for side in sides.values())
                return self._either(pruned(self._implied(case, name)) for case in cases)
            [bounds] = sides.values()
            if bounds[0].operator == "%":
                self.is_exact = False
                if self.is_cautious:
                    return [()]
                continue
            if (atom := bounds[0]).operator == "=":
                for sign in (1, -1):
                    terms = tuple((n, sign * each) for n, each in atom.terms)
                    half = Linear(terms, "<=", sign * atom.bound, carried=atom.carried)
                    (highs if coefficient(half, name) > 0 else lows).append(([half], rest))
            else:
                (highs if coefficient(atom, name) > 0 else lows).append((bounds, rest))
        self._budget.spend(len(lows) * len(highs))
        return [
            tidy(
                [*one, *other, *(self._between(*pair, name) for pair in product(low, high))],
                self.variables,
            )
            for (low, one), (high, other) in product(lows, highs)
        ]

    def _between(self, low: Linear, high: Linear, name: str) -> Linear | bool:
        down, up, step = -coefficient(low, name), coefficient(high, name), self.variables[name].step
        grids = [grid_of(atom.terms, self.variables) for atom in (low, high)] if step else []
        room, is_strict = Fraction(0), "<" in (low.operator, high.operator)
        # If either bound is itself a whole value, that value will do.
        if step and grids[0] != down * step and grids[1] != up * step:
            self.is_exact = False
            if self.is_cautious:
                # The furthest apart that two bounds can be, with no whole value between them.
                room, is_strict = down * up * step - up * grids[0] - down * grids[1], True
        terms, bound, carried = _added(low, up, high, down, name)
        return linear(terms, "<" if is_strict else "<=", bound - room, self.variables, carried)

    def _substituted(
        self, split: list[tuple[Clause, Clause]], name: str, equation: Linear
    ) -> list[Clause | None]:
        pivot = coefficient(equation, name)

        def replaced(atom: Atom) -> Linear | bool:
            assert isinstance(atom, Linear)
            factor = -coefficient(atom, name) * (1 if pivot > 0 else -1)
            terms, bound, carried = _added(atom, abs(pivot), equation, factor, name)
            if atom.operator == "%":
                return self._multiple(terms, bound, atom.modulus * abs(pivot))
            return linear(terms, atom.operator, bound, self.variables, carried)

        found = [tidy([*rest, *map(replaced, own)], self.variables) for own, rest in split]
        if step := self.variables[name].step:
            whole = self._multiple(dict(equation.terms), equation.bound, abs(pivot) * step)
            found.append(tidy([whole], self.variables))
        return found

    def _multiple(self, terms: dict[str, int], bound: Fraction, modulus: Fraction) -> Linear | bool:
        steps = {name: self.variables[name].step for name in terms}
        kept = tuple(
            (name, each)
            for name, each in sorted(terms.items())
            if each and (not steps[name] or each * steps[name] % modulus)
        )
        return Linear(kept, "%", bound, modulus) if kept else bound % modulus == 0

    def _tried(self, split: list[tuple[Clause, Clause]], name: str) -> list[Clause]:
        alike = alike_values([own for own, _ in split], self.variables[name])
        self._budget.spend(sum(map(len, alike)) // 200)
        # A value that leaves more unmet than another does is never the only way.
        best: list[frozenset[int]] = []
        for unmet in sorted(map(frozenset, alike), key=len):
            if not any(other <= unmet for other in best):
                best.append(unmet)
        return self._either(pruned(split[n][1] for n in sorted(unmet)) for unmet in best)

    def _either(self, cases: Iterable[list[Clause]]) -> list[Clause]:
        found: list[Clause] = [()]
        for case in cases:
            self._budget.spend(len(found) * len(case))
            found = pruned(tidy(a + b, self.variables) for a, b in product(found, case))
            if len(found) > MAX_IMPLIED:
                raise TooHard
        return found


def _without_noise_of(names: Collection[str], atom: Atom) -> Atom:
    """A value that is to change must not widen a test, as it may be far too large."""
    if isinstance(atom, Linear) and any(name in names for name, _ in atom.carried):
        return replace(atom, carried=tuple(pair for pair in atom.carried if pair[0] not in names))
    return atom


def _added(
    one: Linear, times: int, other: Linear, other_times: int, gone: str
) -> tuple[dict[str, int], Fraction, dict[str, float]]:
    """The terms, the bound and the carried noise of a sum of multiples of two atoms."""
    terms: dict[str, int] = {}
    carried: dict[str, float] = {}
    for atom, factor in ((one, times), (other, other_times)):
        for name, each in atom.terms:
            terms[name] = terms.get(name, 0) + factor * each
        for name, weight in atom.weights:
            if name != gone:
                carried[name] = carried.get(name, 0) + abs(factor) * weight
    if max(map(abs, terms.values())) > 10**100:
        raise TooHard
    return terms, times * one.bound + other_times * other.bound, carried

"""One linear or mixed-integer program: the nearest numbers that make some atoms true."""

import ctypes
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from fractions import Fraction
from itertools import product
from math import inf
from pathlib import Path
from threading import current_thread, main_thread
from typing import Any

import numpy as np

from pyengine._methods.rules.atoms import Linear, Value, Variables, holds

# HiGHS works to about 1e-7, so it is given numbers no larger than this where it can be.
_LARGEST = 1e6
_REFINEMENTS = 4
# How far inside a strict bound to aim, in the program's units.
_GAP, _WIDE_GAP = 1e-5, 0.1
# A null has no place to stay near, so moving it must cost next to nothing.
_NULL_WEIGHT = 1e-6
# HiGHS's presolve can loop for ever, and no count of nodes stops that.
_STUCK_SECONDS = 20


class TooHard(Exception):
    """The limit of work was reached, or the solver's answers did not pass the check."""


class Budget:
    """Counts programs and their nodes, not seconds, so that every machine stops alike."""

    def __init__(self, limit: int) -> None:
        self.left = limit

    def spend(self, work: int) -> None:
        self.left -= work
        if self.left < 0:
            raise TooHard


@contextmanager
def _unprinted() -> Iterator[None]:
    """HiGHS's integer search prints stray lines from C, which would land in a command's table."""
    try:
        kept = os.dup(1) if os.name == "posix" and current_thread() is main_thread() else None
    except OSError:
        kept = None
    if kept is None:
        yield
        return
    flush = ctypes.CDLL(None).fflush
    try:
        flush(None)
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        flush(None)
        os.dup2(kept, 1)
        os.close(kept)


def highs(budget: Budget, costs: Any, rows: Any, limits: Any, whole: Any, bounds: Any) -> Any:
    """The optimum, or None if nothing is feasible. `limits` and `bounds` are lows and highs."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    for presolve in (True, False):
        stops = {"node_limit": budget.left + 1, "time_limit": _STUCK_SECONDS if presolve else inf}
        with _unprinted() if np.any(whole) else nullcontext():
            result = milp(
                costs,
                constraints=LinearConstraint(rows, *limits),
                integrality=whole,
                bounds=Bounds(*bounds),
                options={**stops, "mip_rel_gap": 0, "presolve": presolve},
            )
        budget.spend(result.get("mip_node_count") or 0)
        if result.status in (0, 2):
            return result.x
    raise TooHard


class Program:
    """It solves for changes, and then again for what the last answer's rounding left over."""

    def __init__(
        self,
        atoms: Sequence[Linear],
        variables: Variables,
        record: Mapping[str, Value],
        free: Sequence[str],
        weights: Mapping[str, float],
    ) -> None:
        self.atoms, self.variables, self.record, self.free = atoms, variables, record, free
        self.steps = np.array([float(variables[name].step) for name in free])
        self.start = np.array([float(record.get(name) or 0) for name in free])
        self.weights = np.array([float(weights.get(name, 1)) for name in free])
        is_null = np.array([record.get(name) is None for name in free], bool)
        self.weights[is_null] = self.weights.min(initial=1) * _NULL_WEIGHT
        place = {name: index for index, name in enumerate(free)}
        self.matrix = np.zeros((len(atoms), len(free)))
        for row, atom in zip(self.matrix, atoms, strict=True):
            for name, coefficient in atom.terms:
                if name in place:
                    row[place[name]] = coefficient
        self._is_mixed = self.steps.any() and not self.steps.all()

    def solve(self, budget: Budget) -> tuple[float, dict[str, Value]] | None:
        point = self._rounded(self.start)
        for attempt in range(_REFINEMENTS + 1):
            values: dict[str, Value] = dict(zip(self.free, point.tolist(), strict=True))
            row = {**self.record, **values}
            if attempt == _REFINEMENTS or all(holds(a, row, self.variables) for a in self.atoms):
                break
            if attempt and (polished := self._polished(row, budget)):
                values |= polished
                point = np.array(list(values.values()))
                break
            # Numbers that differ by noise count as equal, but that room is the last resort.
            # HiGHS takes a near miss for a whole value, which can use up a narrow gap.
            gaps = (_WIDE_GAP, _GAP) if attempt and self._is_mixed else (_GAP,)
            tries = product((0.0, 0.9), gaps)
            changes = (self._changes(row, point, share, gap, budget) for share, gap in tries)
            if (change := next((each for each in changes if each is not None), None)) is None:
                return None
            point = self._rounded(point + change)
        return float(self.weights @ np.abs(point - self.start)), values

    def _polished(self, row: Mapping[str, Value], budget: Budget) -> dict[str, Value] | None:
        """Floats that pass with the whole values as they are. Beside those, HiGHS is too coarse."""
        if not self._is_mixed:
            return None
        floats = [name for name in self.free if not self.variables[name].step]
        atoms = [atom for atom in self.atoms if set(atom.columns).intersection(floats)]
        weights = dict(zip(self.free, self.weights.tolist(), strict=True))
        found = atoms and Program(atoms, self.variables, row, floats, weights).solve(budget)
        if found and all(holds(atom, {**row, **found[1]}, self.variables) for atom in self.atoms):
            return found[1]
        return None

    def _rounded(self, point: Any) -> Any:
        steps = (self.variables[name].step for name in self.free)
        return np.array(
            [
                float(round(Fraction(value) / step) * step) if step else value + 0.0
                for value, step in zip(point.tolist(), steps, strict=True)
            ]
        )

    def _changes(
        self, row: Mapping[str, Any], point: Any, share: float, gap: float, budget: Budget
    ) -> Any:
        """The least change from the point, using this share of the noise. None if there is none."""
        room, noise = np.zeros((2, len(self.atoms)))
        for index, atom in enumerate(self.atoms):
            terms = [(each * float(row[name]), self.variables[name]) for name, each in atom.terms]
            room[index] = float(atom.bound) - sum(term for term, _ in terms)
            noise[index] = sum(abs(term) * variable.relative_noise for term, variable in terms)
            noise[index] += atom.margin(self.variables)
        operators = np.array([atom.operator for atom in self.atoms])
        sizes = np.abs(self.matrix).max(axis=1)
        needs = np.where(operators == "=", np.abs(room), np.maximum(-room, 0))
        largest = float(np.max((needs + noise) / sizes))
        # Whole columns count in their own steps. Floats count in a unit that fits the change.
        unit = max(largest / _LARGEST, 1e-3)
        units = np.where(self.steps > 0, self.steps, unit)
        matrix = self.matrix * units
        scales = np.abs(matrix).max(axis=1)
        if share and float(np.max(noise / scales)) < 1e-8:
            return None
        high = np.where(
            operators == "<", room - np.maximum(4 * noise, gap * scales), room + share * noise
        )
        low = np.where(operators == "=", room - share * noise, -inf)
        costs = self.weights * units
        costs = np.minimum(costs / costs.min(), 1e9) * 1e-3
        matrix /= scales[:, None]
        found = _shortest(budget, costs, matrix, low / scales, high / scales, self.steps > 0)
        return None if found is None else found * units


def _shortest(budget: Budget, costs: Any, matrix: Any, low: Any, high: Any, whole: Any) -> Any:
    """The move of least weighted length whose product with the matrix is from low to high."""
    size = len(costs)
    both_ways = np.tile(costs, 2), np.hstack([matrix, -matrix])
    if (found := highs(budget, *both_ways, (low, high), 0, (0, inf))) is None:
        return None
    move = found[:size] - found[size:]
    if np.all(np.abs(move - np.round(move))[whole] < 1e-9):
        return move
    # A move is now one unknown, and its length another. As a whole rise and a whole fall, which
    # can grow together without end, it would trap the search.
    eye, nothing = np.eye(size), np.zeros(size)
    found = highs(
        budget,
        np.r_[nothing, costs],
        np.block([[matrix, np.zeros_like(matrix)], [eye, eye], [-eye, eye]]),
        (np.r_[low, nothing, nothing], np.r_[high, np.full(2 * size, inf)]),
        np.r_[whole, nothing],
        (np.r_[nothing - inf, nothing], inf),
    )
    return None if found is None else found[:size]

"""Decides which area targets can be met together, and meets them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyengine._numerics.columns import Floats
from pyengine._numerics.tilting import Flags, Goals, Tilting

# A target counts as met within this part of its size.
_MET = 1e-6
_MOST_ROUNDS = 25
# How far an area goes toward the edge of its reach, which itself would take an infinite tilt.
_NEARLY = 0.99
_EASING = 3
_MOST_EASINGS = 3


@dataclass(frozen=True)
class Calibrated:
    weights: Floats
    reconciled: Floats
    sizes: Floats
    status: NDArray[np.object_]


def _redundant(values: Floats, sought: Flags) -> Flags:
    """The targets whose variable is a linear combination of the area's earlier ones."""
    triangle = np.linalg.qr(values, mode="r")
    triangle /= np.maximum(np.linalg.norm(triangle, axis=0), np.finfo(float).tiny)
    found = np.zeros_like(sought)
    for pattern in np.unique(sought, axis=0):
        basis = np.empty((len(triangle), 0))
        for k in np.flatnonzero(pattern & triangle.any(axis=0)):
            rest = triangle[:, k] - basis @ (basis.T @ triangle[:, k])
            rest -= basis @ (basis.T @ rest)
            if np.linalg.norm(rest) < 1e-10:
                found[(sought == pattern).all(axis=1), k] = True
            else:
                basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
    return found


def _without_barred(base: Floats, values: Floats, is_zero: Flags) -> Floats:
    """A zero total of a variable with one sign bars its records from the area: no tilt can."""
    is_open = base > 0
    has_one_sign = (is_open.T @ np.maximum(values, 0) == 0) | (
        is_open.T @ np.minimum(values, 0) == 0
    )
    left = np.where(np.abs(values) @ (is_zero & has_one_sign).T > 0, 0, base)
    left = np.where(left.any(axis=1, keepdims=True), left, base)
    scaled: Floats = left * (base.sum(axis=1) / left.sum(axis=1))[:, None]
    return scaled


def _reach(base: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The least and the most that each area could have, from the records that are open to it."""
    is_open = base > 0
    is_tied = is_open.sum(axis=1, keepdims=True) == 1
    amounts = values * base.sum(axis=1, keepdims=True)
    least = is_open.T @ np.where(is_tied, amounts, np.minimum(amounts, 0))
    most = is_open.T @ np.where(is_tied, amounts, np.maximum(amounts, 0))
    return least, most


def _attainable(start: Floats, values: Floats, goals: Goals) -> tuple[Goals, Flags]:
    """The goals with those that are out of reach brought just within it; and which those are."""
    least, most = _reach(start, values)
    totals, slack = start.T @ values, _MET * (most - least + np.abs(most))
    aims, sought, give = goals.wanted.copy(), goals.sought.copy(), goals.give.copy()
    found = np.zeros_like(sought)
    # Reconciling may shrink a target, but never to nothing or past it.
    beyond = ((aims > 0) & (most <= 0)) | ((aims < 0) & (least >= 0))
    reconciled = aims
    while True:
        found |= (beyond := beyond & sought & ~found)
        aims[beyond] = (totals + _NEARLY * (np.clip(reconciled, least, most) - totals))[beyond]
        give[beyond] = 0
        # With no area left to give way, the aims could not add up to the records' total.
        sought[:, goals.give.any(axis=0) & ~(give * sought).any(axis=0)] = False
        reconciled = Goals(aims, sought, give).reconciled(totals)
        is_turned = sought & (np.sign(reconciled) != np.sign(aims))
        found |= is_turned
        sought &= ~is_turned
        beyond = (reconciled < least - slack) | (reconciled > most + slack)
        if not (beyond & sought & ~found).any():
            return Goals(aims, sought, give), found | (goals.sought & ~sought)


def _has_net(base: Floats, values: Floats) -> Flags:
    weights = base.sum(axis=1)
    has_net: Flags = np.abs(weights @ values) > _MET * (weights @ np.abs(values))
    return has_net


def meet_targets(base: Floats, values: Floats, targets: Floats) -> Calibrated:
    """`targets` is by area and variable, with NaN for none. Every record has some weight."""
    is_given = ~np.isnan(targets)
    wanted = np.nan_to_num(targets)
    status = np.where(is_given, "met", "").astype(object)
    status[_redundant(values, is_given)] = "redundant"
    # Zeros for every area cannot give way, nor all hold if the records' total is not zero.
    status[:, is_given.all(axis=0) & ~wanted.any(axis=0) & _has_net(base, values)] = "unattainable"

    start = _without_barred(base, values, (status == "met") & (wanted == 0))
    asked = Goals(wanted, status == "met", np.abs(wanted) * is_given.all(axis=0))
    goals, is_beyond = _attainable(start, values, asked)
    status[is_beyond] = "unattainable"
    gross = base.T @ np.abs(values)
    sizes = np.abs(goals.reconciled(start.T @ values))
    sizes = np.where(wanted != 0, np.maximum(sizes, 1e-6 * gross), gross)
    sizes[sizes == 0] = 1

    easings = np.zeros(wanted.shape, dtype=int)
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        tilting = Tilting(start, values, goals, sizes)
        misses, strains = tilting.solve()
        is_off = np.abs(misses) > _MET * sizes
        if not is_off.any() or not rounds_left:
            break
        # The most strained areas each ease their worst goal, and all start again. A conflict is
        # shared among its goals, so the one that is eased must move by more than it misses.
        strains = strains * is_off / np.maximum(base.sum(axis=0), 1e-30)[:, None]
        areas = np.flatnonzero(strains.max(axis=1) >= strains.max() / 10)
        worst = areas, strains[areas].argmax(axis=1)
        easings[worst] += 1
        goals.wanted[worst] -= _EASING * misses[worst]
        goals.sought[worst] = easings[worst] <= _MOST_EASINGS

    totals = tilting.weights.T @ values
    reconciled = wanted + goals.give * goals.gaps(totals)
    is_unmet = (status == "met") & (np.abs(totals - reconciled) > _MET * sizes)
    status[is_unmet] = np.where(is_off, "missed", "conflicting")[is_unmet]
    # Where an area's total cannot move, reconciling would only rewrite the target to what is there.
    least, most = _reach(start, values)
    is_fixed = most - least <= _MET * sizes
    status[(status == "met") & is_fixed & (np.abs(totals - wanted) > _MET * sizes)] = "unattainable"
    return Calibrated(tilting.weights, reconciled, sizes, status)

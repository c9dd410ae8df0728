"""Decides which area targets can be met together, and meets them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyengine._numerics.columns import Floats
from pyengine._numerics.tilting import Flags, Goals, Tilting

# A target counts as met within this part of its size.
_MET = 1e-6
_MOST_ROUNDS = 25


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


def _out_of_reach(base: Floats, values: Floats, goals: Goals, sizes: Floats) -> Flags:
    """The targets beyond what an area could have with every record that is open to it."""
    is_open = base > 0
    is_tied = is_open.sum(axis=1, keepdims=True) == 1
    amounts = values * base.sum(axis=1, keepdims=True)
    least = is_open.T @ np.where(is_tied, amounts, np.minimum(amounts, 0))
    most = is_open.T @ np.where(is_tied, amounts, np.maximum(amounts, 0))
    # Reconciling may shrink a target, but never to nothing or past it.
    has_no_sign = ((goals.wanted > 0) & (most <= 0)) | ((goals.wanted < 0) & (least >= 0))
    is_forced = (goals.wanted == 0) & ((least > 0) | (most < 0))
    found: Flags = goals.sought & (has_no_sign | is_forced)
    if found.any():
        return found
    reconciled = goals.reconciled(base.T @ values)
    beyond = (reconciled < least - _MET * sizes) | (reconciled > most + _MET * sizes)
    found = goals.sought & (beyond | (np.sign(reconciled) != np.sign(goals.wanted)))
    return found


def meet_targets(base: Floats, values: Floats, targets: Floats) -> Calibrated:
    """`targets` is by area and variable, with NaN for none. Every record has some weight."""
    is_given = ~np.isnan(targets)
    wanted = np.nan_to_num(targets)
    give = np.abs(wanted) * is_given.all(axis=0)
    status = np.where(is_given, "met", "").astype(object)
    status[_redundant(values, is_given)] = "redundant"
    gross = base.T @ np.abs(values)
    # Zeros for every area cannot give way, nor all hold if the records' total is not zero.
    status[:, is_given.all(axis=0) & ~wanted.any(axis=0) & _has_net(base, values)] = "unattainable"

    for rounds_left in reversed(range(_MOST_ROUNDS)):
        while True:
            goals = Goals(wanted, status == "met", give)
            start = _without_barred(base, values, goals.sought & (wanted == 0))
            reconciled = goals.reconciled(start.T @ values)
            sizes = np.where(wanted != 0, np.maximum(np.abs(reconciled), 1e-6 * gross), gross)
            sizes[sizes == 0] = 1
            # Once a target is let go for a conflict, only the solver can say what it leaves.
            beyond = _out_of_reach(start, values, goals, sizes)
            if not beyond.any() or (status == "conflicting").any():
                break
            status[beyond] = "unattainable"
        tilting = Tilting(start, values, goals, sizes)
        misses, strains = tilting.solve()
        if misses.max() <= _MET:
            break
        if not rounds_left:
            status[misses > _MET] = "missed"
            break
        # The most strained areas each let go of their worst target, and all start again.
        strains = np.where(misses > _MET, strains, 0) / np.maximum(base.sum(axis=0), 1e-30)[:, None]
        areas = np.flatnonzero(strains.max(axis=1) >= strains.max() / 10)
        status[areas, strains[areas].argmax(axis=1)] = "conflicting"
    return Calibrated(tilting.weights, goals.reconciled(tilting.weights.T @ values), sizes, status)


def _has_net(base: Floats, values: Floats) -> Flags:
    weights = base.sum(axis=1)
    has_net: Flags = np.abs(weights @ values) > _MET * (weights @ np.abs(values))
    return has_net

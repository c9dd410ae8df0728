"""The cheapest ways to take a column from each of some sets of columns."""

from collections.abc import Sequence
from math import inf

from pyengine._methods.rules.implied import places
from pyengine._methods.rules.program import Budget, TooHard

MAX_COVERS = 1_000
_MAX_STEPS = 20_000
# Costs that agree to this share are tied: 0.1 + 0.2 is 0.3.
TIE = 1e-9


def cheapest_covers(
    sets: Sequence[int], lows: Sequence[float], highs: Sequence[float]
) -> list[int]:
    """Every cover that may be cheapest, where each column's cost lies between a low and a high.

    None has a column to spare. Raises TooHard if they are too many.
    """
    found: list[tuple[float, int]] = []
    budget, best = Budget(_MAX_STEPS), inf
    least = {mask: min((lows[place] for place in places(mask)), default=inf) for mask in sets}

    def search(left: list[int], cover: int, barred: int, low: float, high: float) -> None:
        nonlocal best
        budget.spend(1)
        if not left:
            found.append((low, cover))
            best = min(best, high)
            return
        # Sets that share no column each need one of their own.
        floor, taken = low, 0
        for mask in left:
            if not mask & ~barred & taken:
                floor, taken = floor + least[mask], taken | mask & ~barred
        if floor == inf or floor > best * (1 + TIE):
            return
        options = min((mask & ~barred for mask in left), key=int.bit_count)
        for place in sorted(
            places(options), key=lambda p: lows[p] / sum(mask >> p & 1 for mask in left)
        ):
            bit = 1 << place
            if low + lows[place] <= best * (1 + TIE) and _has_no_spare(sets, cover | bit):
                rest = [mask for mask in left if not mask & bit]
                search(rest, cover | bit, barred, low + lows[place], high + highs[place])
            barred |= bit

    if len(sets) > 500:
        raise TooHard
    search(sorted(sets, key=lambda mask: (mask.bit_count(), mask)), 0, 0, 0, 0)
    covers = [cover for low, cover in found if low <= best * (1 + TIE) and low < inf]
    if len(covers) > MAX_COVERS:
        raise TooHard
    return covers


def _has_no_spare(sets: Sequence[int], cover: int) -> bool:
    needed = 0
    for mask in sets:
        if (hit := mask & cover).bit_count() == 1:
            needed |= hit
    return needed == cover

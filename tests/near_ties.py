"""Doubles that lie on a half or next to it, and their rounding by exact arithmetic."""

import math
import random
from decimal import ROUND_HALF_UP, Context, Decimal


def near_ties(places, count=300, most_digits=14):
    rng = random.Random(places)
    values = []
    for _ in range(count):
        units = rng.randrange(10 ** rng.randrange(most_digits + 1))
        value = float(f"{rng.choice('+-')}{units}.5e{-places}")
        values.append(rng.choice([value, value, math.nextafter(value, rng.choice([-1e99, 1e99]))]))
    return values


def exactly_rounded(value, places):
    unit = Decimal(1).scaleb(-places)
    return float(Decimal(value).quantize(unit, ROUND_HALF_UP, Context(prec=60)))

"""Random rules over a few small integers and a category, and every record that passes them."""

from itertools import product

import duckdb
import numpy as np
import pandas as pd

AMOUNTS, TOP = ["a", "b", "c", "d"], 7
EVERY = pd.DataFrame(product(*[range(TOP + 1)] * len(AMOUNTS), "xyz"), columns=[*AMOUNTS, "kind"])


def random_rules(seed):
    """They have some solution, and bounds that keep all solutions in EVERY."""
    rng = np.random.default_rng(seed)
    while True:
        rules = {f"{name}_range": f"{name} between 0 and {TOP}" for name in AMOUNTS}
        rules["kinds"] = "kind in ('x', 'y', 'z')"
        for n in range(4):
            (p, q, r, s), k = rng.permutation(AMOUNTS), rng.integers(1, 5)
            forms = [
                f"{p} + {q} = {r}",
                f"{p} + {q} - {r} = {s}",
                f"2 * {p} + 3 * {q} = {k} + 2 * {r}",
                f"{p} <= 0.{k + 2} * {q}",
                f"{p} + {q} > {r} + {k}",
                f"not {p} > {k} or {q} + {r} <= {s}",
                f"case when kind = 'x' then {p} = {k} else {p} != {q} end",
                f"kind != 'y' or {p} >= {k}",
            ]
            rules[f"rule_{n}"] = str(rng.choice(forms))
        if passes(EVERY, rules).sum() > 20:
            return rules


def passes(frame, rules):
    """By DuckDB alone, from the rules as they are written."""
    test = " and ".join(f"({rule})" for rule in rules.values())
    return duckdb.from_df(frame).project(f"({test}) is true as ok").df().ok.to_numpy()

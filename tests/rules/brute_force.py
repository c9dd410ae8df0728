"""Random rule sets, with answers that are found without duckdeck."""

from itertools import combinations, product

import duckdb
import numpy as np
import pandas as pd
from scipy.optimize import linprog

AMOUNTS, TOP = list("abcd"), 6
COLUMNS = [*AMOUNTS, "flag", "kind"]
# The kinds v and w stand for all that no rule names.
GRID = pd.DataFrame(product(*[range(TOP + 1)] * 4, [False, True], "vwxyz"), columns=COLUMNS)
RANGES = {f"{name}_range": f"{name} between 0 and {TOP}" for name in AMOUNTS}


def passing(rules, frame=GRID):
    """By DuckDB, from the rules as they are written."""
    test = " and ".join(f"({rule})" for rule in rules.values()) or "true"
    return duckdb.from_df(frame).project(f"({test}) is true").fetchnumpy().popitem()[1]


def random_rule(rng):
    (p, q, r, s), k = rng.permutation(AMOUNTS), rng.integers(1, 5)
    forms = [
        f"{p} + {q} = {r}",
        f"{p} + {q} - {r} = {s}",
        f"2 * {p} + 3 * {q} = {k} + 2 * {r}",
        f"{p} <= 0.{k + 2} * {q}",
        f"3 * {p} between 2 * {q} and 2 * {q} + {k}",
        f"abs(3 * {p} - {k + 1} * {q} - {r}) <= 1",
        f"{p} / ({q} + 1) >= 0.{k}",
        f"{p} + {q} > {r} + {k}",
        f"{p} in (0, {k}, 5)",
        f"{p} not in ({k}, {q})",
        f"abs({p} - {q}) >= {k}",
        f"{p} = least({q}, {r} + 1)",
        f"not {p} > {k} or {q} + {r} <= {s}",
        f"case when kind = 'x' then {p} = {k} else {p} != {q} end",
        f"{p} = case kind when 'y' then {q} when 'z' then 0 else {r} end",
        f"kind not in ('y', 'z') or {p} >= {k}",
        "kind in ('x', 'y', 'z')",
        f"flag = ({p} > {k})",
        "not flag or kind = 'z'",
    ]
    return str(rng.choice(forms))


def whole_case(seed, rows=150):
    """Rules on integers and categories, all the records that pass, and records with errors."""
    rng, good = np.random.default_rng(seed), []
    while len(good) < 10:
        rules = RANGES | {f"rule_{n}": random_rule(rng) for n in range(rng.integers(2, 6))}
        rules["both_are_read"] = "flag is not null and kind is not null"
        good = GRID[passing(rules)]
    data = good.sample(rows, replace=True, random_state=seed).reset_index(drop=True)
    data = data.convert_dtypes()
    for name in COLUMNS:
        wrong = rng.integers(-3, 12, rows) if name in AMOUNTS else rng.choice(GRID[name], rows)
        data[name] = data[name].mask(rng.random(rows) < 0.15, wrong).mask(rng.random(rows) < 0.2)
    return rules, good, data.assign(id=range(rows))


def differences(good, record):
    """For each record that passes, the columns in which it differs from the observed values."""
    return np.column_stack(
        [(good[n] != record[n]) if pd.notna(record[n]) else [False] * len(good) for n in COLUMNS]
    )


def real_case(seed, rows=12):
    """Rules on floats: as text, and as clauses of (coefficients, is an equation, bound)."""
    rng, names = np.random.default_rng(seed), list("abcde")
    truth, clauses = rng.integers(1, 50, 5), []

    def atom():
        row, size = np.zeros(5), rng.integers(1, 4)
        row[rng.choice(5, size, False)] = rng.choice([-2, -1, 0.5, 1], size)
        is_equation = size > 1 and rng.random() < 0.3
        return row, is_equation, row @ truth + (0 if is_equation else rng.integers(0, 9))

    clauses = [[atom() for _ in range(1 + (n < 2))] for n in range(8)]
    rules = {
        f"rule_{n}": " or ".join(
            " + ".join(f"{each} * {name}" for each, name in zip(row, names, strict=True))
            + f" {'=' if is_equation else '<='} {bound}"
            for row, is_equation, bound in clause
        )
        for n, clause in enumerate(clauses)
    }
    errors = rng.choice([0, 0, 0, 0, 7.5, -30, 1e4, np.nan], (rows, 5))
    return rules, clauses, pd.DataFrame(truth + errors, columns=names).assign(id=range(rows))


def programs(clauses, values, free, costs=None):
    """SciPy's result for each way to meet the clauses, with only the `free` places changed."""
    ranges = [(None, None) if n in free or np.isnan(v) else (v, v) for n, v in enumerate(values)]
    for atoms in product(*clauses):
        rows = [(s * row, s * b) for row, is_equal, b in atoms for s in (1, -1)[: 1 + is_equal]]
        matrix, bounds = zip(*rows, strict=True)
        costs = np.zeros(len(values)) if costs is None else costs
        result = linprog(costs, matrix, bounds, bounds=ranges, options={"presolve": False})
        if result.status != 2:
            yield result


def can_pass(clauses, values, free):
    return next(programs(clauses, values, free), None) is not None


def cheaper_sets(costs, limit):
    """The sets of places that cost less than the limit, and to which none can be added."""
    every = [
        set(s) for size in range(len(costs) + 1) for s in combinations(range(len(costs)), size)
    ]
    cheap = [each for each in every if sum(costs[n] for n in each) < limit - 1e-9]
    return [each for each in cheap if not any(each < other for other in cheap)]

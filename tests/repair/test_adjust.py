"""The least-distance adjustment, against brute force and against SciPy's own linear programs."""

from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pytest
from random_rules import AMOUNTS, EVERY, passes, random_rules
from scipy.optimize import linprog

from pyengine._jobs.opening import open_job
from pyengine._methods.adjustment import leftovers, search
from pyengine._methods.adjustment.adjust import OUTCOME, adjust
from pyengine._methods.rules.rule_set import rules_of


def adjusted(data, edits, movable, tolerance=0):
    with open_job({"data": data}, ["data"]) as job:
        table = job.arguments["data"]
        done = adjust(job, table, "id", rules_of(job, table, edits, tolerance), movable)
        found = job.database.query(f"from {done.table} order by id")
    return pd.DataFrame(found.values, columns=found.columns).fillna({OUTCOME: "passed"})


def check_against_brute_force(seed, size):
    rules, rng = random_rules(seed), np.random.default_rng(seed)
    good = EVERY[passes(EVERY, rules)]
    rows = good.sample(size, replace=True, random_state=seed, ignore_index=True)
    free = rng.random((size, 5)) < 0.6
    # Most rows are wrong only where they may move.
    wrong = free | (rng.random((size, 5)) < 0.05)
    rows = rows.mask(wrong, EVERY.sample(size, random_state=seed, ignore_index=True))
    flags = {f"free_{name}": free[:, n] for n, name in enumerate(EVERY)}
    movable = {name: f"free_{name}" for name in EVERY}
    found = adjusted(rows.assign(id=range(size), **flags), rules, movable)
    assert (found[EVERY.columns] == rows).to_numpy()[~free].all()
    assert found[OUTCOME].isin(["passed", "adjusted"]).tolist() == passes(found, rules).tolist()
    for n, row in rows.iterrows():
        options = good[(good.to_numpy() == row.to_numpy())[:, ~free[n]].all(axis=1)]
        if options.empty:
            assert found[OUTCOME][n] == "infeasible"
            continue
        both = pd.concat([found.loc[[n], EVERY.columns], options])
        costs = np.abs(both[AMOUNTS].to_numpy() - row[AMOUNTS].to_numpy()).sum(axis=1)
        costs += 1000 * (both.kind != row.kind).to_numpy()
        assert costs[0] == costs[1:].min()
        assert found[OUTCOME][n] == ("adjusted" if costs[0] else "passed")


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 5))]
)
def test_the_distance_is_the_least(seed):
    check_against_brute_force(seed, 80)


def test_records_that_the_patterns_leave_are_solved_alone(monkeypatch):
    monkeypatch.setattr(search, "_PATTERNS", 1)
    monkeypatch.setattr(search, "_ROUNDS", -5)
    check_against_brute_force(7, 20)
    monkeypatch.setattr(leftovers, "MOST_RECORDS", 1)
    rows = pd.DataFrame({"id": [1, 2, 3], "k": ["p", "p", "q"]})
    found = adjusted(rows, {"no_p": "k != 'p'"}, {"k": "true"})
    assert found.k.tolist() == ["q", "p", "q"]
    assert found[OUTCOME].tolist() == ["adjusted", "too_hard", "passed"]


def test_floats_move_as_little_as_a_linear_program_moves_them(monkeypatch):
    monkeypatch.setattr(leftovers, "solve", None)
    rng, names = np.random.default_rng(1), [f"x{n}" for n in range(8)]
    matrix = rng.integers(-3, 4, (7, 8)) * (rng.random((7, 8)) < 0.6)
    sums = [" + ".join(f"{c} * {x}" for c, x in zip(row, names, strict=True)) for row in matrix]
    rules = {str(n): f"{text} {'=' if n < 2 else '<='} 10" for n, text in enumerate(sums)}
    start, free = rng.normal(0, 1e4, (60, 8)), rng.random((60, 8)) < 0.7
    rows = pd.DataFrame(start, columns=names).assign(id=range(60))
    rows[[f"free_{x}" for x in names]] = free
    found = adjusted(rows, rules, {x: f"free_{x}" for x in names})
    for n in range(60):
        both, room = np.hstack([matrix[:, free[n]], -matrix[:, free[n]]]), 10 - matrix @ start[n]
        best = linprog(np.ones(both.shape[1]), both[2:], room[2:], both[:2], room[:2])
        assert found[OUTCOME][n] == ("adjusted" if best.success else "infeasible")
        if best.success:
            assert np.abs(found.loc[n, names] - start[n]).sum() == pytest.approx(best.fun)


def test_money_keeps_its_cents_and_the_larger_value_moves():
    rows = duckdb.sql(
        'select id, a::decimal(12, 2) as a, b::decimal(12, 2) as "Net b", t::decimal(12, 2) as t '
        "from (values (1, 30, 50, 100.01), (2, 90, 0, 100.01), (3, 1, null, 5)) as v (id, a, b, t)"
    )
    rules = {"sum": 'a + "Net b" = t', "share": "a <= 0.333 * t"}
    found = adjusted(rows, rules, {"A": "true", "net B": "true"})
    assert found.a.tolist() == [30, Decimal("33.30"), 1]
    assert found["Net b"].tolist() == [Decimal("70.01"), Decimal("66.71"), None]


def test_the_tolerance_is_the_last_resort_and_other_rules_are_checked():
    rows = pd.DataFrame({"id": [1, 2, 3], "a": [0, 0, 0], "t": [10, 10, 3], "u": [10, 12, 3]})
    rules = {"t": "a = t", "u": "a = u", "square": "a * a != 9"}
    found = adjusted(rows, rules, {"a": "true"}, tolerance=1)
    assert found.a.tolist() == [10, 11, 3]
    assert found[OUTCOME].tolist() == ["adjusted", "adjusted", "unsolvable_rule"]


def test_a_value_that_its_type_cannot_hold_is_flagged():
    rows = duckdb.sql("select 1 as id, 1::tinyint as a, 1000 as t")
    found = adjusted(rows, {"same": "a = t"}, {"a": "true"})
    assert (found.a[0], found[OUTCOME][0]) == (1, "too_hard")

"""Weights, scaling, bounds and subtotals. benchmarks/banff_agreement.py compares with Banff."""

import math
import random
from fractions import Fraction

import pandas as pd
import pytest
from test_prorate import prorate

import duckdeck
from pyengine._errors import DuckdeckError


def in_fractions(total, parts, weights, method):
    """The new parts and the status."""
    if sum(parts) == total:
        return *parts, "unchanged"
    pulls = [
        (abs(x) if method == "scaling" else x) / w for x, w in zip(parts, weights, strict=True)
    ]
    if not sum(pulls):
        return *parts, "failed_zero_sum"
    gap, mirror = total - sum(parts), -1 if (total or sum(parts)) < 0 else 1
    shares = [mirror * (x + gap * pull / sum(pulls)) for x, pull in zip(parts, pulls, strict=True)]
    if any(mirror * x * share < 0 for x, share in zip(parts, shares, strict=True)):
        return *parts, "failed_sign"
    floors = [math.floor(share) for share in shares]
    order = sorted(range(len(parts)), key=lambda n: (floors[n] - shares[n], -abs(parts[n]), n))
    for n in order[: abs(total) - sum(floors)]:
        floors[n] += 1
    return *(mirror * each for each in floors), "prorated"


@pytest.mark.parametrize(
    ("method", "weights"),
    [("basic", [1, 2, 3, 0.5]), ("scaling", [1, 1, 1, 1]), ("scaling", [1.37, 2.11, 900, 1])],
)
def test_equals_exact_arithmetic(either_db, method, weights):
    rng, rows = random.Random(1), []
    for size in [4, 30, 10**4, 10**9] * 60:
        parts = [rng.choice([0, 1, 1, 1, -1]) * rng.randint(1, size) for _ in weights]
        rows.append((sum(parts) + rng.randint(-size, size), *parts))
    by_part = dict(zip("abcd", weights, strict=True))
    found = prorate(either_db, rows, "bigint", method=method, weights=by_part)
    exact = [Fraction(str(weight)) for weight in weights]
    assert found == [in_fractions(total, parts, exact, method) for total, *parts in rows]
    assert {row[-1] for row in found} >= {"prorated", "failed_sign"}


def test_scaling_shrinks_a_loss_that_basic_would_deepen(db):
    rows = [(50.2, 80, -55), (9, 5, -5), (-1, 0.7, -0.7)]
    assert prorate(db, rows, "double", method="SCALING", decimals=1) == [
        (94.9, -44.7, "prorated"),
        (9.5, -0.5, "prorated"),
        (0.2, -1.2, "prorated"),
    ]


def test_a_row_that_would_pass_a_bound_is_left(either_db):
    rows = [(110, 60, 40, 0), (112, 60, 40, 0), (70, 60, 40, 0), (69, 60, 40, 0), (104, 6, 94, 0)]
    assert prorate(either_db, rows, lower_bound=0.7, upper_bound={"A": 1.1}) == [
        (66, 44, 0, "prorated"),
        (60, 40, 0, "failed_bounds"),
        (42, 28, 0, "prorated"),
        (60, 40, 0, "failed_bounds"),
        (6, 98, 0, "prorated"),
    ]


def test_bounds_spare_a_kept_part_and_a_negative_one_lets_a_sign_flip(db):
    assert prorate(db, [(30, 10, 10)], lower_bound=1.5, keep={"a": True}) == [(10, 20, "prorated")]
    assert prorate(db, [(-10, 4, 1), (-20, 4, 1)], lower_bound=-2) == [
        (-8, -2, "prorated"),
        (4, 1, "failed_bounds"),
    ]


def test_a_change_too_large_for_doubles_is_flagged(db):
    assert prorate(db, [(10**17, 1, 2)], "bigint", weights={"a": 3}) == [(1, 2, "failed_size")]


def test_subtotals_equal_a_chain_of_calls_but_a_row_moves_whole_or_not_at_all(either_db):
    rng = random.Random(2)
    rows = [(n, *(rng.choice([0, *range(5, 15)]) for _ in range(9))) for n in range(200)]
    rows += [(200, 9, 1, 5, 3, 2, 3, 3, 1, 2), (201, 9, 1, 5, 3, 2, 3, 3, 1, None)]
    names = ["id", "total", "a", "s", "order", "b", "c", "u", "d", "e"]
    table = either_db.table("t", ", ".join(f'"{name}" int' for name in names), rows)
    sums = {"total": ["a", "s", "order"], "s": ["b", "c"], "order": ["u"], "u": ["d", "e"]}
    chain = table
    for total, parts in sums.items():
        weights = {"b": 3} if total == "s" else None
        step = either_db.sql("prorate", chain, "id", parts, total, weights=weights)
        chain = either_db.table_as(f"after_{total}", step)
    chained = {row["id"]: list(row.values()) for row in either_db.rows("from after_u")}
    subtotals = {name.upper(): sums[name] for name in ("u", "s", "order")}
    found = either_db.call(
        "prorate", table, "id", sums["total"], "total", subtotals=subtotals, weights={"b": 3}
    )
    for row in rows:
        values, statuses = chained[row[0]][:10], chained[row[0]][10:]
        failures = [status for status in statuses if status.startswith("failed")]
        expected = [*row, failures[0]] if failures else [*values, min(statuses)]
        assert list(found[row[0]].values()) == expected
    assert len({row["total_prorate_status"] for row in found.values()}) == 5


def test_conditions_read_the_row_as_it_came_and_all_levels_are_one_step():
    frame = pd.DataFrame({"t": [20], "a": [5], "s": [5], "b": [2], "c": [3]})
    found = duckdeck.prorate(
        duckdeck.track_changes(frame),
        parts=["a", "s"],
        total="t",
        subtotals={"s": ["b", "c"]},
        where="a + s != t",
        keep={"b": "s = 5"},
    )
    changes = duckdeck.status_table(found)
    assert changes[["column", "step", "new_value"]].values.tolist() == [
        ["a", 1, "10"],
        ["c", 1, "8"],
        ["s", 1, "10"],
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": {"a": 0}}, "weight of 'a' must be a number"),
        ({"weights": [1, 2]}, "must map parts to numbers"),
        ({"upper_bound": {"z": 2}}, "not in parts"),
        ({"upper_bound": "2"}, "must be a number"),
        ({"lower_bound": 2, "upper_bound": 1}, "Swap them"),
        ({"lower_bound": -1, "method": "scaling"}, "never changes a sign"),
        ({"method": "rake"}, "one of basic, scaling"),
        ({"subtotals": {"z": ["y"]}}, "no part of 'total'"),
        ({"subtotals": {"a": ["b"]}}, "'b' twice"),
        ({"subtotals": {"a": ["total"]}}, "'total' twice"),
    ],
)
def test_bad_options_are_refused(db, options, message):
    with pytest.raises(DuckdeckError, match=message):
        prorate(db, [(1, 1, 1)], **options)

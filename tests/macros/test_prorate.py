import math
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from pyengine._errors import DuckdeckError


def prorate(db, rows, sql_type="int", **arguments):
    parts = list("abcde")[: len(rows[0]) - 1]
    columns = ", ".join(f"{name} {sql_type}" for name in ["total", *parts])
    table = db.table("t", f"id int, {columns}", [(n, *row) for n, row in enumerate(rows)])
    found = db.call("prorate", table, "id", parts, "total", **arguments)
    return [tuple(found[n].values())[2:] for n in range(len(rows))]


def largest_remainder(total, parts):
    """Hamilton's method in exact fractions, for a positive sum."""
    shares = [Fraction(part * total, sum(parts)) for part in parts]
    floors = [math.floor(share) for share in shares]
    order = sorted(range(len(parts)), key=lambda n: (floors[n] - shares[n], -abs(parts[n]), n))
    for n in order[: total - sum(floors)]:
        floors[n] += 1
    return floors


@pytest.mark.parametrize(
    ("sql_type", "decimals"), [("bigint", 0), ("double", 0), ("double", 2), ("decimal(18, 2)", 2)]
)
def test_equals_exact_arithmetic(either_db, sql_type, decimals):
    rng = random.Random(decimals)
    cases = []
    while len(cases) < 300:
        size = rng.choice([5, 1000, 10**12])
        parts = [rng.choice([0, 1, 1, -1]) * rng.randint(1, size) for _ in range(5)]
        if sum(parts) > size / 50:
            cases.append((rng.choice([1, -1]), rng.randint(0, size), parts))

    def amount(units):
        return Decimal(units).scaleb(-decimals)

    rows = [[str(amount(sign * n)) for n in (total, *parts)] for sign, total, parts in cases]
    found = prorate(either_db, rows, sql_type, decimals=decimals)
    for (sign, total, parts), got in zip(cases, found, strict=True):
        expected = [amount(sign * n) for n in largest_remainder(total, parts)]
        assert [Decimal(str(value)) for value in got[:-1]] == expected
        assert all(new == 0 for new, old in zip(got, parts, strict=False) if old == 0)


def test_what_cannot_be_prorated_is_flagged_and_kept(either_db):
    rows = [(10, 0, 0), (10, 5, -5), (10, None, 3), (None, 1, 2), (-10, 4, 1), (10.5, 4, 1)]
    statuses = ["zero_sum", "zero_sum", "null", "null", "sign", "decimals"]
    assert prorate(either_db, rows, "double") == [
        (*row[1:], f"failed_{status}") for row, status in zip(rows, statuses, strict=True)
    ]


def test_fractions_zero_totals_and_sums_that_cancel(either_db):
    rows = [
        (100, 1 / 3, 1 / 3, 1 / 3),
        (0, 3, 4, 0),
        (0, 5, -5, 0),
        (0, 0.7, -0.7, 0),
        (9, 0.1, 0.2, -0.3),
    ]
    assert prorate(either_db, rows, "double") == [
        (34, 33, 33, "prorated"),
        (0, 0, 0, "prorated"),
        (5, -5, 0, "unchanged"),
        (1, -1, 0, "prorated"),
        (0.1, 0.2, -0.3, "failed_zero_sum"),
    ]


def test_where_limits_the_rows(db):
    rows = [(10, 1, 1), (20, 1, 1), (None, 1, 1)]
    assert prorate(db, rows, where="total < 15") == [
        (5, 5, "prorated"),
        (1, 1, "skipped"),
        (1, 1, "skipped"),
    ]


def test_chains_for_nested_subtotals(either_db):
    table = either_db.table(
        "t", "id int, total int, a int, sub int, x int, y int", [(1, 101, 10, 30, 1, 2)]
    )
    outer = either_db.sql("prorate", table, "id", ["a", "sub"], "total")
    row = either_db.call("prorate", outer, "id", ["x", "y"], "sub")[1]
    assert list(row.values()) == [1, 101, 25, 76, 25, 51, "prorated", "prorated"]


def test_types_are_kept(either_db):
    table = either_db.table(
        "t", "id int, total double, a smallint, b decimal(9, 2)", [(1, 9, 1, 1)]
    )
    sql = either_db.sql("prorate", table, "id", ["a", "b"], "total")
    assert either_db.database.columns(sql)[:-1] == either_db.database.columns("from t")


def test_errors(db):
    with pytest.raises(DuckdeckError, match="cannot hold its prorated amount"):
        prorate(db, [(1, 1, 1)], decimals=2)
    with pytest.raises(DuckdeckError, match='NaN or infinity in "a"'):
        prorate(db, [(1, float("nan"), 1)], "double")
    with pytest.raises(DuckdeckError, match="needs numbers"):
        prorate(db, [(1, 1, 1)], "text")
    with pytest.raises(DuckdeckError, match="decimals must be a whole number, from 0 to 6"):
        prorate(db, [(1, 1, 1)], decimals=7)

"""The tests that analysts put in their YAML must fail when they should."""

import pytest


def failing(db, name, table, **arguments):
    return sorted(
        tuple(row.values()) for row in db.rows(db.sql(f"test_{name}", table, **arguments))
    )


@pytest.mark.parametrize("sql_type", ["double", "decimal(18, 2)"])
def test_parts_add_up(db, sql_type):
    rows = [
        (1, 0.3, 0.1, 0.2),
        (2, 0.31, 0.1, 0.2),
        (3, 1, 1, None),
        (4, None, 0, 0),
        (5, 1e11, 1e11, 0.01),
    ]
    table = db.table("t", f"id int, total {sql_type}, a {sql_type}, b {sql_type}", rows)
    arguments = {"parts": ["a", "b"], "total": "total"}
    assert [row[0] for row in failing(db, "parts_add_up", table, **arguments)] == [2, 3, 4, 5]
    assert [row[0] for row in failing(db, "parts_add_up", table, **arguments, tolerance=0.01)] == [
        3,
        4,
    ]


@pytest.mark.parametrize("value", ["nan", "inf"])
def test_no_test_lets_nan_or_infinity_pass(db, value):
    table = db.table("t", "total double, a double, imputation_status text", [(1, value, "imputed")])
    assert failing(db, "parts_add_up", table, parts=["a"], column_name="total")
    assert failing(db, "all_filled", table, column_name="a")


def test_all_filled(db):
    rows = [
        (1, 1, "observed"),
        (2, 1, "imputed"),
        (3, 0, "no_donor"),
        (4, 1, None),
        (5, None, "imputed"),
    ]
    table = db.table("t", "id int, a int, x_imputation_status text", rows)
    assert [row[0] for row in failing(db, "all_filled", table, columns=["a"], prefix="x_")] == [
        3,
        4,
        5,
    ]


def test_all_filled_sees_the_steps_that_numbered_themselves(db):
    rows = [(1, 5, "observed", "imputed"), (2, 0, "imputed", "no_donor")]
    table = db.table(
        "t", "id int, a int, imputation_status text, step2_imputation_status text", rows
    )
    assert [row[0] for row in failing(db, "all_filled", table, columns=["a"])] == [2]
    assert not failing(db, "all_filled", table, columns=["a"], prefix="")


def test_observed_unchanged(db):
    before = db.table(
        "before", "id int, a int", [(1, 1), (2, 2), (3, 3), (4, None), (5, 0), (6, 6), (7, 7)]
    )
    after = db.table(
        "after",
        "id int, a int",
        [(1, 1), (2, 9), (3, None), (4, 4), (5, 5), (7, 7), (7, 7), (8, 8)],
    )
    arguments = {"original": before, "id": "id", "columns": ["a"]}
    common = [
        (2, "a changed"),
        (3, "a changed"),
        (6, "row lost"),
        *[(7, "duplicate id")] * 2,
        (8, "row added"),
    ]
    assert failing(db, "observed_unchanged", after, **arguments) == sorted(
        [*common, (5, "a changed")]
    )
    found = failing(db, "observed_unchanged", after, **arguments, recipients="a = 0")
    assert found == sorted([*common, (4, "a changed")])


def test_observed_unchanged_fails_on_a_null_id(db):
    table = db.table("t", "id int, a int", [(None, 1)])
    assert (
        db.rows(db.sql("test_observed_unchanged", table, table, "id", ["a"]))[0]["fault"]
        == "null id"
    )

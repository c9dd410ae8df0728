from decimal import Decimal

import duckdb
import pandas as pd
import pytest
from example import RECORDS, RULES

import duckdeck

SUM = {"sum": "a + b = t"}


def deduced(select, rules, **options):
    """The one row, as DuckDB gives it. Its types must be the same."""
    data = duckdb.sql(f"select {select}")
    filled = duckdeck.deduce(data, edits=rules, **options)
    assert filled.types[:-1] == data.types
    return filled.fetchall()[0]


def test_forced_values_are_filled_and_tracked_and_nothing_else_changes():
    with pytest.warns(duckdeck.DuckdeckWarning, match="3 record.* cannot pass"):
        filled = duckdeck.deduce(duckdeck.track_changes(RECORDS[::-1]), "id", RULES)
    expected = RECORDS.copy()
    expected.loc[1, "b"], expected.loc[2, ["b", "cost"]], expected.loc[5, "cost"] = 40, 0, 70
    pd.testing.assert_frame_equal(filled[RECORDS.columns], expected[::-1])
    assert filled.deduction_status[::-1].tolist() == [
        *("inconsistent", "deduced", "deduced", "inconsistent"),
        *("observed", "partly_deduced", "not_forced", "inconsistent"),
    ]
    changes = duckdeck.status_table(filled, "id")
    assert changes[["id", "column", "method", "new_value"]].values.tolist() == [
        [2, "b", "deduce", "40.0"],
        [3, "b", "deduce", "0.0"],
        [3, "cost", "deduce", "0.0"],
        [6, "cost", "deduce", "70.0"],
    ]


@pytest.mark.parametrize(
    ("type", "a", "t", "b"),
    [
        ("double", 0.1, 0.3, 0.2),
        ("double", 123456789012.34, 123456789012.41, 0.07),
        ("double", 0, 0.1234567890123456, 0.1234567890123456),
        ("decimal(18, 2)", 0.01, 999999999999.99, Decimal("999999999999.98")),
        ("decimal(38, 18)", 0.1, 0.3, Decimal("0.2")),
        ("bigint", 1, 10**14, 10**14 - 1),
    ],
)
def test_a_value_keeps_its_type_and_has_no_noise(type, a, t, b):
    select = f"{a}::{type} as a, null::{type} as b, {t}::{type} as t"
    assert deduced(select, SUM)[1::2] == (b, "deduced")


@pytest.mark.parametrize(("type", "t"), [("bigint", 2**60 + 1), ("tinyint", 300)])
def test_a_value_that_cannot_be_held_exactly_is_not_filled(type, t):
    with pytest.warns(duckdeck.DuckdeckWarning, match="more digits"):
        assert deduced(f"2 as a, null::{type} as b, {t} as t", SUM)[1::2] == (None, "too_hard")


def test_the_tolerance_forgives_other_rules_and_does_not_blur_the_value():
    rules = SUM | {"near": "t = u", "sign": "b >= 0"}
    assert deduced("6 a, null::int b, 10 t, 11 u", rules, tolerance=1)[1] == 4
    assert deduced("11 a, null::int b, 10 t, 10 u", rules, tolerance=1)[1] == 0


def test_a_float_may_be_forced_by_the_whole_numbers_beside_it():
    rules = SUM | {"signs": "least(a, b) >= 0", "even": "a = 2 * half"}
    assert deduced("null::int a, null::double b, null::int half, 1e0 t", rules)[:3] == (0, 1, 0)


@pytest.mark.parametrize("type", ["int", "decimal(9, 2)", "decimal(18, 6)"])
def test_a_value_between_two_steps_is_no_value(type):
    with pytest.warns(duckdeck.DuckdeckWarning, match="cannot pass"):
        assert deduced(f"null::{type} as b, 1 as t", {"thirds": "3 * b = t"})[0] is None


def test_a_column_with_no_values_is_filled():
    data = pd.DataFrame({"a": [1.5], "b": [None], "t": [4], "kind": [None]})
    filled = duckdeck.deduce(data, edits=SUM | {"kind": "a < 1 or kind = 'it''s'"})
    assert filled.values.tolist() == [[1.5, 2.5, 4, "it's", "deduced"]]


def test_a_rule_that_cannot_be_solved_is_named_and_a_second_call_has_its_own_status():
    data = duckdeck.deduce(RECORDS[1:2], ["id", "a"], {"sign": "b >= 0"})
    with pytest.warns(duckdeck.DuckdeckWarning, match="'area' is outside"):
        filled = duckdeck.deduce(data, "id", RULES | {"area": "a * b < 9000"})
    assert filled.iloc[0, -2:].to_dict() == {
        "deduction_status": "not_forced",
        "step2_deduction_status": "deduced",
    }

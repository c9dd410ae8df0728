import pytest

from pyengine._errors import DuckdeckError

NO_LOSS = {"check": "a >= 0", "correct": {"a": 0, "b": "b + a"}}


def edit(db, rows, edits, **arguments):
    found = db.call("apply_edits", db.table("t", "id int, a int, b int", rows), edits, **arguments)
    return [tuple(found[key].values())[1:] for key in sorted(found)]


def test_a_correction_reads_the_values_from_before_it(either_db):
    assert edit(either_db, [(1, 5, 5), (2, -3, 10)], {"no_loss": NO_LOSS}) == [
        (5, 5, False, None),
        (0, 7, True, None),
    ]


def test_edits_run_in_order_and_are_all_tested_again(either_db):
    edits = {
        "no_loss": NO_LOSS,
        "b's floor": {"check": "b >= 0", "correct": {"a": "a + b", "b": "0"}},
    }
    assert edit(either_db, [(1, -3, 1), (2, 9, -1)], edits) == [
        (-2, 0, True, True, "no_loss"),
        (8, 0, False, True, None),
    ]


def test_a_null_is_not_corrected_and_does_not_pass(db):
    edits = {"no_loss": NO_LOSS, "small": "b < 5 -- only flagged"}
    assert edit(db, [(1, None, 9)], edits) == [(None, 9, False, True, "no_loss, small")]


def test_where_is_judged_once_on_the_original_row(db):
    edits = {"no_loss": NO_LOSS, "cap": {"check": "b <= 5", "correct": {"b": 5.4}}}
    assert edit(db, [(1, -1, 20), (2, 1, 20), (3, None, 20)], edits, where="a < 0") == [
        (0, 5, True, True, None),
        (1, 20, False, False, None),
        (None, 20, False, False, None),
    ]


def test_nan_does_not_pass_a_check(db):
    table = db.table("t", "id int, a double", [(1, float("nan"))])
    with pytest.raises(DuckdeckError, match='NaN or infinity in "a"'):
        db.call("apply_edits", table, {"e": "a >= 0"})


def test_calls_chain(either_db):
    first = either_db.sql(
        "apply_edits", either_db.table("t", "id int, a int", [(1, 1)]), {"e": "a > 1"}
    )
    row = either_db.call("apply_edits", first, {"e": "a > 0"}, prefix="x_")[1]
    assert row == {
        "id": 1,
        "a": 1,
        "edit_e": True,
        "failed_edits": "e",
        "x_edit_e": False,
        "x_failed_edits": None,
    }
    with pytest.raises(DuckdeckError, match=r"Give a prefix|Ambiguous"):
        either_db.call("apply_edits", first, {"e": "a > 0"}, prefix="")


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ([NO_LOSS], "must map names to edits"),
        ({"e": {"when": "a < 0"}}, "must have a check"),
        ({"e": {"correct": {"a": 0}}}, "the check of 'e'"),
        ({"e": {"check": "a < 0", "correct": {"aa": 0}}}, "Did you mean 'a'"),
        ({"e": {"check": "a < 0", "correct": {"a": "a / b"}}}, "NaN or infinite"),
    ],
)
def test_bad_edits(db, edits, message):
    with pytest.raises(DuckdeckError, match=message):
        edit(db, [(1, 1, 0)], edits)

from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pytest
from example import RECORDS, RULES

import duckdeck
from pyengine._jobs.opening import open_job
from pyengine._methods.locating import covers
from pyengine._methods.locating.rounds import locate
from pyengine._methods.rules.rule_set import rules_of

TIED = RECORDS.iloc[[3] * 2000].assign(id=range(2000))


def cells(data, rules=RULES, **options):
    found = duckdeck.locate_errors(data, "id", rules, **options)
    return found.groupby("id").column.agg(" ".join).to_dict()


def test_the_cheapest_values_and_the_nulls_are_listed():
    found = duckdeck.locate_errors(RECORDS.iloc[[0, 1, 2, 3, 4, 7]], "id", RULES, {"a": 2})
    assert list(found.columns) == ["id", "column", "reason"]
    assert found.values.tolist() == [
        [1, "total", "inconsistent"],
        [2, "b", "missing"],
        [3, "b", "missing"],
        [3, "cost", "missing"],
        [4, "b", "inconsistent"],
        [8, "b", "missing"],
        [8, "total", "inconsistent"],
    ]


def test_ties_fall_evenly_by_the_id_and_the_seed_alone():
    first, other = cells(TIED), cells(TIED, seed=2)
    assert set(first.values()) == {"a", "b"}
    assert 910 < list(first.values()).count("a") < 1090
    assert 910 < sum(first[id] == other[id] for id in first) < 1090
    some = cells(TIED.sample(500, random_state=1), dict(reversed(RULES.items())))
    assert some.items() <= first.items()


def test_ties_are_even_among_the_covers_that_pass():
    """Only a, b and c are large enough to take the excess, and the total is sure."""
    rules = {"sum": "a + b + c + d + e = t", "signs": "least(a, b, c, d, e) >= 0"}
    data = pd.DataFrame({"id": range(3000), "a": 50, "b": 60, "c": 70, "d": 1, "e": 2, "t": 150})
    counts = pd.Series(cells(data, rules, reliability={"t": float("inf")})).value_counts()
    assert sorted(counts.index) == ["a", "b", "c"]
    assert counts.between(910, 1090).all()


def test_reliability_may_be_sql_over_the_row_or_zero():
    by_row = {"a": "case when id % 2 = 0 then 3 else 0.5 end -- even ids are sure"}
    assert cells(TIED[:20], reliability=by_row) == {id: "ba"[id % 2] for id in range(20)}
    assert set(cells(TIED[:20], reliability={"A": 0}).values()) == {"a"}


def test_the_tolerance_is_for_sums_and_floats_have_room_for_their_noise():
    data = pd.DataFrame({"id": [1, 2, 3], "a": [0.1, 0.1, -0.1], "b": [0.2, 0.7, 0.4], "t": 0.3})
    rules, sure = {"sum": "a + b = t", "sign": "a >= 0"}, {"a": 2, "t": 3}
    assert cells(data, rules, reliability=sure) == {2: "b", 3: "a b"}
    assert cells(data, rules, reliability=sure, tolerance=0.5) == {3: "a"}


@pytest.mark.parametrize(("kind", "expected"), [(int, "total"), (float, "half")])
def test_an_integer_column_must_get_a_whole_value(kind, expected):
    data = pd.DataFrame({"id": [1], "half": [kind(2)], "total": [7]})
    assert cells(data, {"r": "2 * half = total"}, reliability={"total": 2}) == {1: expected}


def test_a_cent_is_found_in_a_trillion_under_any_names():
    big = Decimal("999999999999.99")
    data = pd.DataFrame(
        {
            "order": "x",
            "_id": [1, 2],
            "Net Income": big,
            "select": [big, big - big / 99999999999999],
        }
    )
    rules = {"it's": '"net income" = "select"'}
    found = duckdeck.locate_errors(data, ["order", "_id"], rules, {"select": 2})
    assert found.values.tolist() == [["x", 2, "Net Income", "inconsistent"]]


def test_a_wild_value_hides_no_small_error_beside_it():
    data = pd.DataFrame({"id": [1], "x": [np.nan], "y": 1e18, "t": 10.0, "u": 20.0})
    rules = {"one": "x + y = t", "two": "x + y = u", "cap": "y <= 5"}
    assert cells(data, rules, reliability={"t": 2}) == {1: "u x y"}


def test_a_record_that_cannot_be_solved_is_flagged_and_the_rest_go_on(monkeypatch):
    with pytest.warns(duckdeck.DuckdeckWarning, match="1 record.* infinite reliability"):
        found = duckdeck.locate_errors(RECORDS[:2], "id", RULES, dict.fromkeys(RECORDS, np.inf))
    assert found.fillna("").values.tolist() == [[1, "", "infeasible"], [2, "b", "missing"]]
    monkeypatch.setattr(covers, "MAX_COVERS", 0)
    with pytest.warns(duckdeck.DuckdeckWarning, match="1 record.* limit of work"):
        found = duckdeck.locate_errors(RECORDS[:2], "id", RULES, max_work=1)
    assert found.fillna("").values.tolist() == [[1, "", "too_hard"], [2, "b", "missing"]]


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1e-3, 1e9])
def test_the_solver_agrees_with_the_patterns_on_a_two_way_table_at_any_scale(monkeypatch, scale):
    rng, names = np.random.default_rng(1), np.array([[f"x{r}{c}" for c in "123t"] for r in "12t"])
    rules = {f"r{n}": f"{' + '.join(x[:-1])} = {x[-1]}" for n, x in enumerate([*names, *names.T])}
    rules["signs"] = f"least({', '.join(names.flat)}) >= 0"
    true = rng.integers(0, 999, (15, 2, 3))
    for axis in (1, 2):
        true = np.concatenate([true, true.sum(axis, keepdims=True)], axis)
    spoilt = true * rng.choice([1] * 9 + [1000, -1], true.shape) + (rng.random(true.shape) < 0.1)
    data = pd.DataFrame(scale * spoilt.reshape(15, -1), columns=names.flat).assign(id=range(15))
    by_patterns = duckdeck.locate_errors(data, "id", rules).groupby("id").size()
    assert (by_patterns <= (spoilt != true).sum((1, 2))[by_patterns.index]).all()
    monkeypatch.setattr(covers, "MAX_COVERS", 0)
    assert duckdeck.locate_errors(data, "id", rules).groupby("id").size().equals(by_patterns)


@pytest.mark.slow
def test_a_hundred_linked_columns():
    steps = {f"step_{n}": f"x{n} + 1 = x{n + 1}" for n in range(99)}
    values = np.arange(100) + 50 * np.eye(100, dtype=int)
    data = pd.DataFrame(values, columns=[f"x{n}" for n in range(100)]).assign(id=range(100))
    assert cells(data, steps) == {n: f"x{n}" for n in range(100)}


def test_a_forced_cell_costs_nothing_and_a_kept_code_is_no_gap():
    data = RECORDS.iloc[[1, 3]].assign(b_kept_code=["97", None], other=1)
    forced = pd.DataFrame({"id": 4, "column": ["A", "other"]})
    with open_job({"data": data, "forced": forced}, ["data", "forced"]) as job:
        table, forced = job.arguments.values()
        found = job.new_table(locate(job, table, "id", rules_of(job, table, RULES), forced=forced))
    assert found.values.tolist() == [[4, "a", "forced"], [4, "other", "forced"]]


def test_no_errors_and_no_rows_give_an_empty_table_of_the_callers_kind():
    assert duckdeck.locate_errors(RECORDS[:0], "id", RULES).shape == (0, 3)
    assert duckdeck.locate_errors(duckdb.from_df(RECORDS[4:5]), None, RULES).fetchall() == []
    assert duckdeck.locate_errors(RECORDS, "id", {"idle": "1 = 1"}).empty


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"edits": RULES | {"area": "a * b <= 9"}}, r"'area' is outside .* a \* b is not linear"),
        ({"edits": RULES | {"loss": "total < 0"}}, "these 4 rules together"),
        ({"edits": {"r": "totl > 0"}}, "'r' reads 'totl'.*Did you mean"),
        ({"reliability": {"totl": 1}}, "no such column"),
        ({"reliability": {"a": -1}}, "from 0 up"),
        ({"reliability": {"a": "b"}}, "'a' is null or negative in 3 row"),
        ({"reliability": [1]}, "must map columns"),
        ({"tolerance": -1}, "tolerance must be"),
        ({"max_work": 0.5}, "max_work must be"),
        ({"seed": "x"}, "seed"),
        ({"data": RECORDS.assign(id=1)}, "duplicate id"),
        ({"data": RECORDS[4:5].iloc[[0, 0]]}, "duplicate id"),
        ({"data": RECORDS.assign(a=np.inf)}, "infinity"),
    ],
)
def test_bad_input_is_explained(change, message):
    with pytest.raises(duckdeck.DuckdeckError, match=message):
        duckdeck.locate_errors(**{"data": RECORDS, "id": "id", "edits": RULES} | change)


def test_a_rule_may_read_the_id_and_never_blames_it():
    rows = pd.DataFrame({"id": range(2000, 2020), "aid": 5})
    assert set(cells(rows, {"new": "not id < 2020 or aid = 0"}).values()) == {"aid"}


@pytest.mark.parametrize("function", [duckdeck.locate_errors, duckdeck.deduce, duckdeck.repair])
def test_an_integer_among_fractions_is_warned_of(function):
    rows = pd.DataFrame({"a": [60.5], "b": [40], "total": [100.5]})
    with pytest.warns(duckdeck.DuckdeckWarning, match="rule 'sum': b. They can take only whole"):
        function(rows, edits={"sum": "a + b = total"})


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("a + b", "'r' gives a DOUBLE, and must be true or false"),
        ("no_such(a) > 0", "'r' cannot be evaluated.*no_such"),
        ("'a' >= 'b'", "No rule reads a column"),
    ],
)
def test_a_rule_that_cannot_be_checked_is_explained(rule, message):
    with pytest.raises(duckdeck.DuckdeckError, match=message):
        duckdeck.repair(RECORDS, "id", {"r": rule})

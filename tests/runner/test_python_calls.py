from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import pyengine


def test_build_gives_the_results_or_raises(project):
    project.write({"models/m.sql": "from range({{ var('n') }})", "models/bad.sql": "select nope"})
    results = pyengine.build(project.folder, select="m", exclude=None, vars={"n": 3})
    assert results.iloc[0, :4].tolist() == ["m", "model", "success", 3]
    with pytest.raises(pyengine.DuckdeckError, match=r"(?s)Nothing was published.*model bad.*nope"):
        pyengine.build(project.folder, vars={"n": 5})
    assert project.query("select count(*) from m") == [(3,)]


@pytest.fixture
def returns():
    frame = {
        "id": [2**60 + n for n in (4, 3, 2, 1)],
        "agi": [10, 11, 50, 52],
        "Net Tax": [1.5, np.nan, 7.25, np.nan],
        "count": pd.array([2**55 + 1, None, 3, 9], dtype="Int64"),
        "money": [Decimal("1.10"), None, Decimal("2.20"), None],
        "kind": pd.Categorical(["b", None, "a", None], ["b", "a"]),
        "day": pd.to_datetime(["2020-01-01", None, "2021-01-01", None]),
        "moment": pd.to_datetime([1, None, 2, None]),
        "class": pd.cut([1, np.nan, 8, np.nan], [0, 5, 10]),
        "rowid": [3, 2, 1, 0],
        "place": 1,
    }
    return pd.DataFrame(frame).set_axis(list("xxyz"))


def test_hot_deck_keeps_order_index_and_dtypes(returns):
    before = returns.copy()
    names = list(returns.columns[2:])
    filled = pyengine.hot_deck(returns, "id", names, match_on="agi")
    expected = returns.assign(**returns[names].ffill())
    pd.testing.assert_frame_equal(filled[returns.columns], expected, check_exact=True)
    assert filled.donor_id.tolist() == [pd.NA, 2**60 + 4, pd.NA, 2**60 + 2]
    assert filled.imputation_status.tolist() == ["observed", "imputed"] * 2
    pd.testing.assert_frame_equal(returns, before)


def test_hot_deck_draws_as_the_macro_does(db):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"id": range(300), "c": rng.integers(0, 3, 300), "y": rng.random(300)})
    frame.loc[::4, "y"] = None
    setup = {"id": "id", "impute": "y", "cells": "c", "method": "random", "seed": 5}
    expected = db.frame("hot_deck", db.load("t", frame), **setup).sort_values("id")
    assert pyengine.hot_deck(frame, **setup).y.tolist() == expected.y.tolist()


def test_hot_deck_takes_other_donors_and_warns_of_gaps(returns):
    donors = pd.DataFrame({"id": [1], "agi": [11], "kind": ["new"]})
    with pytest.warns(UserWarning, match="1 row found no donor"):
        filled = pyengine.hot_deck(
            returns.astype({"kind": "str"}),
            "id",
            "kind",
            cells="agi",
            donor_relation=donors,
            prefix="p_",
        )
    assert filled.kind.iloc[1] == "new"
    assert filled.p_imputation_status.tolist() == ["observed", "imputed", "observed", "no_donor"]


@pytest.mark.parametrize(
    ("change", "arguments", "message"),
    [
        (lambda frame: frame.assign(id=1), {}, "duplicate id"),
        (lambda frame: frame.assign(AGI=1), {}, "differ in more than case"),
        (lambda frame: frame.to_dict(), {}, "must be a pandas DataFrame"),
        (lambda frame: frame, {"cell": "agi"}, "Did you mean 'cells'"),
    ],
)
def test_hot_deck_explains_bad_input(returns, change, arguments, message):
    with pytest.raises(pyengine.DuckdeckError, match=message):
        pyengine.hot_deck(change(returns), "id", "count", **arguments)

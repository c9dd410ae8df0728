"""hot_deck's macro with edits: the nearest donor whose values pass."""

import numpy as np
import pandas as pd
import pytest

from pyengine._errors import DuckdeckError

BAND = {"band": "y between low and low + width"}


def returns(seed, size=700):
    """Some recipients pass with most donors, some with one in hundreds, and some with none."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"id": range(size), "cell": rng.integers(0, 2, size)})
    frame["x"], frame["z"] = rng.integers(0, 300, size), rng.lognormal(0, 1, size)
    frame["low"], frame["width"] = rng.integers(0, 1000, size), rng.choice([0, 5, 500], size)
    frame["y"] = pd.Series(rng.integers(0, 1000, size), dtype="Int64").mask(frame.id % 6 == 0)
    return frame


@pytest.mark.parametrize("match_on", [[], ["x"], ["z"], ["x", "z"]], ids="+".join)
def test_the_donor_is_the_nearest_that_passes(db, match_on):
    frame = returns(len(match_on))
    table, call = db.load("t", frame), {"id": "id", "impute": "y", "cells": "cell"}
    call["match_on"] = match_on
    found, plain = (
        db.call("hot_deck", table, **call, edits=BAND),
        db.call("hot_deck", table, **call),
    )
    donors = frame.dropna()
    ranges = donors[match_on].quantile(0.75) - donors[match_on].quantile(0.25)
    outcomes = set()
    for row in frame[frame.y.isna()].itertuples():
        pool = donors[(donors.cell == row.cell) & donors.y.between(row.low, row.low + row.width)]
        got, first = found[row.id], plain[row.id]["donor_id"]
        outcomes.add((got["imputation_status"], got["donor_id"] == first))
        assert got["y"] == frame.y[got["donor_id"]]
        assert got["imputation_status"] == ("imputed" if len(pool) else "fails_edits")
        if first in pool.index or pool.empty:
            assert got["donor_id"] == first
        else:
            gaps = ((pool[match_on] - frame.loc[row.id, match_on]).abs() / ranges).sum(axis=1)
            assert gaps[got["donor_id"]] == pytest.approx(gaps.min())
    assert len(outcomes) == 3


@pytest.mark.parametrize("match_on", [None, "x", ["x", "z"]], ids=str)
def test_tied_donors_that_pass_share_the_work(db, match_on):
    rows = "select range as id, cast(id < 200 as int) as x, 1 as z, if(id < 200, id % 2, null) as y"
    table = db.table_as("t", f"{rows} from range(3200)")
    found = db.frame("hot_deck", table, "id", "y", match_on=match_on, edits={"odd": "y = 1"})
    uses = found.donor_id.value_counts()
    assert len(uses) == 100 and uses.min() > 15 and uses.max() < 50


def test_a_draw_by_weight_keeps_its_weights(db):
    rows = "select range as id, if(id < 3, id, null) as y, [50, 1, 3, 1][least(id, 3) + 1] as w"
    table = db.table_as("t", f"{rows} from range(2000)")
    found = db.frame(
        "hot_deck", table, "id", "y", method="random", weight="w", edits={"r": "y > 0"}
    )
    assert (found.y == 2).mean() == pytest.approx(0.75, abs=0.03)


def test_scaled_values_are_judged_and_a_rule_without_a_gap_bars_no_donor(either_db):
    rows = [(1, 10, 9, 1), (2, 50, 10, 1), (3, 20, None, 1), (4, 20, None, -1)]
    table = either_db.table("t", 'id int, x int, "order" int, other int', rows)
    edits = {"share": {"check": '"order" <= 0.5 * x'}, "sign": "other >= 0 -- observed"}
    found = either_db.call("hot_deck", table, "id", "order", "x", match_on="x", edits=edits)
    assert [(found[n]["order"], found[n]["imputation_status"]) for n in (3, 4)] == [
        (4, "imputed"),
        (4, "fails_edits"),
    ]


def test_what_cannot_heed_edits_refuses_them(db):
    table, setup = db.load("t", returns(1, 30)), {"id": "id", "impute": "y", "edits": BAND}
    for macro, arguments in [
        ("estimate", {"totals": "y", "setup": setup}),
        ("multiple_impute", {"setup": setup | {"method": "random"}}),
        ("hot_deck", setup | {"max_uses": 2}),
        ("hot_deck", setup | {"method": "previous", "match_on": "x"}),
        ("hot_deck", setup | {"edits": "y > 0"}),
    ]:
        with pytest.raises(DuckdeckError, match="edits"):
            db.sql(macro, table, **arguments)

import numpy as np
import pandas as pd
import pytest
from harness import survey

import duckdeck
from pyengine._errors import DuckdeckError, SqlError

RAW = survey(3).assign(y=lambda f: f.y.where(f.id % 5 > 0)).rename(columns={"x": "a,b|c"})


@pytest.fixture(scope="module")
def edited():
    filled = duckdeck.hot_deck(duckdeck.track_changes(RAW), "id", "y")
    caps = {"cap": {"check": "y < 200", "correct": {"y": "200", "a,b|c": "null"}}}
    with pytest.warns(duckdeck.DuckdeckWarning, match="still fail"):
        return duckdeck.apply_edits(filled, caps)


@pytest.mark.parametrize("before", [None, RAW[::-1]], ids=["notes", "before"])
def test_the_ranking_is_that_of_pandas(edited, before):
    found = duckdeck.rank_changes(edited, ["d", "id"], ["Y", "a,b|c"], "w", "d", before)
    assert found.columns[:4].tolist() == ["d", "column", "rank", "id"]
    assert found.groupby(["d", "column"]).ngroups == 6
    for (domain, name), ranked in found.groupby(["d", "column"]):
        rows = edited[edited.d == domain]
        effects = (rows.w * (rows[name].fillna(0) - RAW[name].fillna(0))).dropna()
        effects = effects[effects != 0].sort_values(key=abs, ascending=False)
        assert ranked.id.tolist() == effects.index.tolist()
        assert ranked["rank"].tolist() == list(range(1, len(effects) + 1))
        np.testing.assert_allclose(ranked.old_value, RAW[name][effects.index])
        np.testing.assert_allclose(ranked.effect, effects)
        np.testing.assert_allclose(ranked.relative_effect, effects / (rows.w * rows[name]).sum())
        np.testing.assert_allclose(
            ranked.cumulative_share, abs(effects).cumsum() / sum(abs(effects))
        )


def test_ties_go_by_id_and_a_new_record_counts_whole(either_db):
    after = either_db.table("t", "id int, x int", [(3, 5), (2, -5), (1, 0), (4, 20)])
    before = either_db.table("old", "id int, x int", [(1, 0), (2, 0), (3, 0)])
    found = either_db.frame("rank_changes", after, "id", "x", before=before).sort_values("rank")
    assert found.id.tolist() == [4, 2, 3]
    assert found.cumulative_share.tolist() == pytest.approx([4 / 6, 5 / 6, 1])


def test_with_no_change_there_is_no_row():
    tracked = duckdeck.track_changes(pd.DataFrame({"x": [1, 2]}))
    found = duckdeck.rank_changes(tracked, columns="x")
    assert found.empty and "row_number" in found


@pytest.mark.parametrize(
    ("select", "options", "message"),
    [
        ("select 1 as id, 1 as x", {}, "Call track_changes"),
        ("select 1 as id, 1 as x, 'v9' as duckdeck_changes", {}, "does not know"),
        ("select 1 as id, 1 as x from range(2)", {"before": "select 1 id, 1 x"}, "duplicate id"),
        ("select 1 as id, 1 as x, 2 as rank", {"by": "rank"}, "output column"),
        ("select 1 id, 1 x, null::int w", {"weight": "w", "before": "select 1 id, 2 x"}, "weight"),
    ],
)
def test_bad_input_is_refused(db, select, options, message):
    with pytest.raises((DuckdeckError, SqlError), match=message):
        db.call("rank_changes", select, "id", "x", **options)

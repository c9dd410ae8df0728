"""A list as `id` must give what one column of the same text gives."""

import pandas as pd
import pytest
from harness import survey
from pandas.testing import assert_frame_equal

from pyengine import DuckdeckError

PARTS = ["house", "Person No"]
RANDOM = {"impute": "y", "cells": "h", "method": "random"}
CALLS = {
    "hot_deck": {"impute": "y", "cells": "c", "method": "random"},
    "two_stage_impute": {"impute": "y", "scale_by": "x"},
    "ratio_impute": {"impute": "y", "scale_by": "x"},
    "match_donors": {"recipients": "y is null", "match_on": "psu"},
    "prorate": {"parts": ["x", "w"], "total": "size"},
    "systematic_sample": {"rate": 0.3},
    "weighted_sample": {"weight": "w", "size": 20},
    "multiple_impute": {"setup": RANDOM, "replicates": 3},
    "evaluate_imputation": {"setup": RANDOM},
    "estimate": {"totals": "y", "weight": "w", "setup": {"impute": "y", "match_on": "psu"}},
}


def tables(db):
    frame = survey(3).assign(y=lambda f: f.y.mask(f.id % 4 == 1))
    frame = frame.assign(house=frame.id // 3, **{"Person No": "p" + (frame.id % 3).astype(str)})
    frame = frame.assign(id=frame.house.astype(str) + "/" + frame["Person No"])
    return db.load("two", frame.drop(columns="id")), db.load("one", frame)


def with_id(arguments, id):
    if "setup" in arguments:
        return arguments | {"setup": arguments["setup"] | {"id": id}}
    return arguments | {"id": id}


def in_order(frame):
    frame = frame.drop(columns="id", errors="ignore")
    return frame.sort_values(list(frame.columns), ignore_index=True)


@pytest.mark.parametrize("macro", CALLS)
def test_as_one_column_of_the_joined_text(either_db, macro):
    two, one = tables(either_db)
    found = either_db.frame(macro, two, **with_id(CALLS[macro], PARTS))
    expected = either_db.frame(macro, one, **with_id(CALLS[macro], "id"))
    assert len(found)
    assert_frame_equal(in_order(found), in_order(expected))


def test_matches_go_on_to_rules_and_into_replicates(db):
    code = """
        {% macro own(relation, id) %}
        {% set matches = duckdeck.match_donors(relation, id, 'y is null', method='random') %}
        {{ duckdeck.apply_rules(relation, matches, id, {'y': 'donor.y'}) }}
        {% endmacro %}
        select house, "Person No", replicate, y, donor_id
        from ({{ duckdeck.multiple_impute(t, own, {'id': id}, 2) }}) order by all
    """
    two, one = tables(db)
    assert db.rows(db.render(code, t=two, id=PARTS)) == db.rows(db.render(code, t=one, id="id"))


def test_area_weights_keep_each_part(db):
    two, one = tables(db)
    counts = db.table_as("counts", db.sql("clique_tables", one, "d", [["c"]]))
    split = db.table_as("split", db.sql("area_weights", two, counts, PARTS, "w", "d"))
    wide = db.frame("wide_weights", split, PARTS, "w", "d").set_index(PARTS)
    given = pd.DataFrame(db.rows("from two")).set_index(PARTS).w
    assert list(wide) == ["w_0", "w_1", "w_2"]
    assert (wide.sum(axis=1) - given).abs().max(skipna=False) < 1e-9
    known = "select range as d, 1 as x from range(3)"
    compared = db.frame("compare_areas", split, two, known, PARTS, "w", "d", "x")
    assert compared.estimate.sum() == pytest.approx(db.rows("select sum(w * x) s from two")[0]["s"])


def test_parts_that_hold_the_separator_stay_apart(either_db):
    rows = [("a/b", "c", 1), ("a", "b/c", None), ("a%2Fb", "c", None)]
    table = either_db.table("t", "p varchar, q varchar, y integer", rows)
    filled = either_db.frame("hot_deck", table, ["p", "q"], "y")
    assert list(filled.y) == [1, 1, 1] and set(filled.donor_id.dropna()) == {"a%2Fb/c"}


@pytest.mark.parametrize(
    ("second", "impute", "message"),
    [
        ((1, 1, None), "y", 'duplicate id in "p", "q"'),
        ((1, None, None), "y", 'null id in "p", "q"'),
        ((1, 2, None), "q", "'q' is in both impute and id"),
    ],
)
def test_faults_name_the_columns(db, second, impute, message):
    table = db.table("t", "p integer, q integer, y integer", [(1, 1, 5), second])
    with pytest.raises(DuckdeckError, match=message):
        db.frame("hot_deck", table, ["p", "q"], impute)

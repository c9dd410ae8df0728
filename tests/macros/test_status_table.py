import random

import pytest
from harness import Sandbox

from pyengine import DuckdeckError

EDITS = {
    "only_checked": "total > 0",
    "capped": {"check": "a <= 60", "correct": {"a": "60", "b": "b + a - 60"}},
}
STEPS = [
    ("ratio_impute", {"id": "id", "impute": "total", "scale_by": "size"}),
    ("hot_deck", {"id": "id", "impute": "a", "match_on": "size"}),
    ("two_stage_impute", {"id": "id", "impute": "b"}),
    ("prorate", {"id": "id", "parts": ["a", "b"], "total": "total"}),
    ("apply_edits", {"edits": EDITS}),
]


def status(db, relation, id="id"):
    return db.rows(f"select * from ({db.sql('status_table', relation, id)}) order by all")


def test_a_chain_lists_every_change_and_nothing_else(db):
    rng = random.Random(5)
    rows = [
        (n, rng.randint(1, 50), *(rng.choice([None, *range(0, 90, 15)]) for _ in "abt"))
        for n in range(60)
    ]
    table = db.table("t", "id integer, size integer, a integer, b integer, total integer", rows)
    tracked, expected = db.sql("track_changes", table), []
    for step, (macro, arguments) in enumerate(STEPS, start=1):
        before = {row["id"]: row for row in db.rows(f"from {table}")}
        table = db.table_as(f"t{step}", db.sql(macro, table, **arguments))
        tracked = db.table_as(f"tracked{step}", db.sql(macro, tracked, **arguments))
        donor = {"hot_deck": "step2_donor_id", "two_stage_impute": "step3_donor_id"}.get(macro)
        expected += [
            (row["id"], name, step, macro, before[row["id"]][name], row[name], row.get(donor))
            for row in db.rows(f"from {table}")
            for name in ("a", "b", "total")
            if row[name] != before[row["id"]][name]
        ]
    found = [
        (id, name, step, method.split(":")[0], *(text and int(text) for text in texts))
        for id, name, step, method, *texts in map(dict.values, status(db, tracked))
    ]
    assert found == sorted(expected) and {row[2] for row in found} == {1, 2, 3, 4, 5}
    plain = db.rows(f"select * exclude (duckdeck_changes) from {tracked} order by id")
    assert plain == db.rows(f"from {table} order by id")


@pytest.mark.parametrize("text", ["", "%", "a,b;c|d", "%2C", 'it\'s "so"\n'])
def test_any_text_comes_back_as_it_was(db, text):
    name = "n,a;m|e%"
    table = db.table(
        "t", f'p varchar, q integer, "{name}" varchar', [(text, 1, text), ("r", 2, "")]
    )
    filled = db.sql(
        "hot_deck", db.sql("track_changes", table), ["p", "q"], name, recipients="q = 2"
    )
    [row] = status(db, filled, ["p", "q"])
    donor = text.replace("%", "%25") + "/1"
    assert list(row.values()) == ["r", 2, name, 1, "hot_deck: deck", "", text, donor]


def test_rules_list_what_they_change_or_add(db):
    table = db.table("t", "id integer, x integer, y integer", [(1, 5, 7), (2, 6, None)])
    tracked = db.sql("track_changes", table)
    matches = db.sql("match_donors", table, "id", "y is null")
    rules = {"x": "recipient.x", "_w": "donor.y", "y": "filled._w", "z": "3"}
    filled = db.sql("apply_rules", tracked, matches, "id", rules, new_columns="z")
    found = [
        (r["column"], r["old_value"], r["new_value"], r["donor_id"]) for r in status(db, filled)
    ]
    assert found == [("y", None, "7", "1"), ("z", None, "3", "1")]


def test_each_replicate_has_its_own_donor(db):
    table = db.table_as("t", "select range as id, nullif(range, 0) * 10 as y from range(9)")
    setup = {"id": "id", "impute": "y", "method": "random"}
    copies = db.sql("multiple_impute", db.sql("track_changes", table), setup=setup, replicates=6)
    found = status(db, copies, ["id", "replicate"])
    assert [(row["id"], row["replicate"]) for row in found] == [(0, n) for n in range(1, 7)]
    assert all(row["new_value"] == row["donor_id"] + "0" for row in found)


@pytest.mark.parametrize(("macro", "arguments"), STEPS)
def test_a_cte_cannot_hide_a_step(macro, arguments):
    db = Sandbox(blind=True)
    rows = db.table_as("t", "select 1 as id, 2 as size, 3 as a, 4 as b, 7 as total")
    tracked = db.table_as("tracked", db.sql("track_changes", rows))
    with pytest.raises(DuckdeckError, match="tracked, which a CTE hides"):
        db.frame(macro, tracked, **arguments)


@pytest.mark.parametrize(
    ("macro", "rows", "message"),
    [
        ("status_table", "select 1 as id", "Call track_changes"),
        ("status_table", "select 1 as id, null::text as duckdeck_changes", "that is null"),
        ("status_table", "select 1 as id, 'v2;' as duckdeck_changes", "does not know"),
        ("track_changes", "select 'v1' as duckdeck_changes", "tracked already"),
    ],
)
def test_refusals(db, macro, rows, message):
    with pytest.raises(DuckdeckError, match=message):
        db.frame(macro, rows, *["id"] * (macro == "status_table"))


def test_the_stored_format_opens(db):
    notes = "v1;|1,y,hot_deck: deck,%,7,3;;|3,a%2Cb,prorate: t,,2,%"
    found = status(db, f"select 9 as id, '{notes}' as duckdeck_changes")
    assert [list(row.values()) for row in found] == [
        [9, "a,b", 3, "prorate: t", "", "2", None],
        [9, "y", 1, "hot_deck: deck", None, "7", "3"],
    ]

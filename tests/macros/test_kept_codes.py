"""A missing code that was kept on reading is neither a gap nor a value."""

import pytest

from pyengine import DuckdeckError, fit_linear

COLUMNS = "id int, x int, x_kept_code text, a int, a_kept_code text, b int"
ROWS = [
    (1, 10, None, 20, None, 30),
    (2, 20, None, 97, "97", None),
    (3, 30, None, None, ".a", None),
    (4, 40, None, None, None, None),
    (5, 41, None, 97, "97", 123),
    (6, 97, "97", None, None, None),
    (7, 39, "39", 500, None, 500),
]


@pytest.mark.parametrize("recipients", [None, "id in (2, 3, 4, 6)"])
@pytest.mark.parametrize("macro", ["hot_deck", "two_stage_impute", "ratio_impute"])
def test_a_code_is_never_filled_given_or_scaled_by(db, macro, recipients):
    options = {"recipients": recipients} | ({} if macro == "ratio_impute" else {"match_on": "x"})
    rows = db.call(macro, db.table("t", COLUMNS, ROWS), "id", ["a", "b"], "x", **options)
    assert {id: (row["a"], row["b"], row["imputation_status"]) for id, row in rows.items()} == {
        1: (20, 30, "observed"),
        2: (97, 60, "imputed"),
        3: (None, 90, "imputed"),
        4: (80, 120, "imputed"),
        5: (97, 123, "observed"),
        6: (None, None, "no_donor"),
        7: (500, 500, "observed"),
    }


def test_a_code_is_not_matched_on_or_prorated(db):
    table = db.table("t", COLUMNS, ROWS)
    matches = db.call("match_donors", table, "id", "id in (3, 6)", match_on="x", donors="id > 4")
    assert {id: row["donor_id"] for id, row in matches.items()} == {3: 5, 6: None}
    prorated = db.call("prorate", table, "id", ["a", "b"], "x")
    assert [prorated[id]["x_prorate_status"] for id in (1, 5, 7)] == [
        *("prorated", "failed_null", "failed_null")
    ]


@pytest.mark.parametrize(
    ("pair", "message"), [((4, 5), "1 donor.s. hold a kept"), ((2, 1), "1 recipient.s. hold")]
)
def test_a_rule_must_allow_for_a_code(db, pair, message):
    table = db.table("t", COLUMNS, ROWS)
    matches = db.table("m", "recipient_id int, donor_id int", [pair])
    with pytest.raises(DuckdeckError, match=message):
        db.call("apply_rules", table, matches, "id", {"a": "donor.a"})
    rule = "if(coalesce(donor.a_kept_code, recipient.a_kept_code) is null, donor.a, -1)"
    assert db.call("apply_rules", table, matches, "id", {"a": rule})[pair[0]]["a"] == -1


def test_a_code_is_not_added_up(either_db):
    table = either_db.table("t", COLUMNS, [ROWS[0], ROWS[4]])
    with pytest.raises(DuckdeckError, match=r"1 row.s. of the relation hold a kept missing code"):
        either_db.frame("estimate", table, "a", weight="id")
    assert either_db.frame("estimate", table, "b", weight="id").estimate[0] == 645


def test_a_cte_would_hide_the_codes_and_is_refused(db):
    db.table("t", COLUMNS, ROWS)
    with pytest.raises(DuckdeckError, match="which a CTE hides"):
        db.call("hot_deck", "t", "id", "a")


def test_a_code_is_not_fitted(db):
    db.table("t", COLUMNS, ROWS)
    rows = db.database.session.sql("from t where a is not null")
    with pytest.raises(DuckdeckError, match="'a' holds a kept missing code in 2 row"):
        fit_linear(rows, "a", ["id"])
    fit = fit_linear(rows.filter("a_kept_code is null"), "a", [])
    assert fit.estimate.tolist() == pytest.approx([260])


def test_an_edit_must_allow_for_a_code(db):
    table = db.table("t", COLUMNS, ROWS)
    cap = {"check": "a <= 60", "correct": {"a": 60}}
    with pytest.raises(DuckdeckError, match=r'3 row.s. .* kept missing code in "a"'):
        db.call("apply_edits", table, {"cap": cap})
    for edit, where in (
        (cap, "a_kept_code is null"),
        (cap | {"check": "a <= 60 or a_kept_code is not null"}, None),
    ):
        rows = db.call("apply_edits", table, {"cap": edit, "other": "abs(b) > 0"}, where)
        assert (rows[2]["a"], rows[7]["a"]) == (97, 60)


@pytest.mark.parametrize(
    ("select", "is_warned"),
    [("id, a from {}", True), ("* from {}", False), ("id, a from {} where a < 97", False)],
)
def test_a_model_that_drops_the_mark_is_pointed_out(project, select, is_warned):
    project.write(
        {
            "seeds/t.csv": "id,a\n1,5\n2,97\n3,97\n",
            "seeds/t.yml": "seeds: [{name: t, config: {keep_codes: [97]}}]",
            "models/first.sql": "select * from {{ ref('t') }}",
            "models/second.sql": "select " + select.format("{{ ref('first') }}"),
        }
    )
    assert ("2 rows may hold a kept missing code in 'a'" in project.run("build").err) == is_warned

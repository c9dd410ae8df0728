"""repair, on the cases whose right answer is known."""

from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pytest
from random_rules import passes

import duckdeck
from duckdeck import DuckdeckError, DuckdeckWarning

EDITS = {
    "adds_up": "a + b = total",
    "profit": "total - cost = profit",
    "signs": "a >= 0 and b >= 0 and cost >= 0",
}
AMOUNTS = ["a", "b", "total", "cost", "profit"]
FOUR = [[60, 40, 1000, 70, 30], [60, None, 100, 70, 30], [100, None, 100, None, 100]]
FOUR += [[60, 45, 100, 70, 30]]
slow = pytest.mark.slow


def accounts(rows, **more):
    return pd.DataFrame(rows, columns=AMOUNTS).assign(id=range(1, len(rows) + 1), **more)


def whole(a, b):
    return [a, b, a + b, a, b]


def test_four_rows_with_no_donor_among_them():
    done = duckdeck.repair(accounts(FOUR), id="id", edits=EDITS, reliability={"a": 2})
    right = [60, 40, 100, 70, 30]
    assert done[AMOUNTS].to_numpy().tolist() == [right, right, [100, 0, 100, 0, 100], right]
    assert done.failed_edits.isna().all() and set(done.repair_status) == {"deduced"}
    assert done.failed_edits_before.fillna("").tolist() == ["adds_up, profit", "", "", "adds_up"]
    changes = duckdeck.status_table(done, id="id")
    assert changes[["id", "column", "method"]].to_numpy().tolist() == [
        [1, "total", "repair: deduced (inconsistent)"],
        [2, "b", "repair: deduced (missing)"],
        [3, "b", "repair: deduced (missing)"],
        [3, "cost", "repair: deduced (missing)"],
        [4, "b", "repair: deduced (inconsistent)"],
    ]
    assert (changes.old_value[0], changes.new_value[0]) == ("1000", "100")


def test_the_command_runs_every_step_and_writes_the_status(project, monkeypatch):
    lines = ["1,030,50,80,70,10", "2,30,-50,80,70,10", "3,,,80,70,10", "4,,,90,70,20"]
    lines += ["5,60,40,1000,70,30", "6,300,500,800,700,100"]
    rules = "name,check\n" + "\n".join(map(",".join, EDITS.items()))
    files = {"in.csv": "\n".join(["id,a,b,total,cost,profit", *lines]), "rules.csv": rules}
    monkeypatch.chdir(project.write(files).folder)
    words = "repair in.csv --id id --edits rules.csv --column-types a=bigint --review total"
    done = project.command(*words.split(), "--output", "out.csv", "--status", "status.csv")
    tally = "2 passed, 1 corrected, 1 deduced, 1 imputed, 1 adjusted"
    assert done.out == f"Wrote out.csv: {tally}.\nWrote status.csv.\n"
    assert (project.folder / "out.csv").read_text().splitlines()[1].startswith("1,030,50,")
    out, status = pd.read_csv("out.csv"), pd.read_csv("status.csv")
    assert passes(out, EDITS).all() and "duckdeck_changes" not in out
    assert out.review_rank.fillna(0).tolist() == [0, 0, 0, 0, 1, 0]
    assert out.review_effect[4] == pytest.approx(900 / out.total.sum())
    assert status.method.str.removeprefix("repair: ").tolist() == [
        "corrected (sign)",
        *["imputed (missing)"] * 3,
        "adjusted (missing)",
        "deduced (inconsistent)",
    ]
    assert set(status.donor_id[1:5]) <= {1, 2}


@slow
def test_ties_fall_evenly_and_as_locate_errors_has_them():
    rows = accounts([FOUR[3]] * 400)
    done = duckdeck.repair(rows, id="id", edits=EDITS, seed=3)
    located = duckdeck.locate_errors(rows, id="id", edits=EDITS, seed=3)
    assert (done.repaired_columns == located.column + ": deduced").all()
    assert 160 < (done.a == 55).sum() < 240


def test_with_no_donor_the_medians_are_adjusted_and_an_empty_column_is_filled():
    rows = accounts([[None, None, 10, None, None], [8, 1, 90, 8, 1]])
    rows["tax"] = pd.array([None, None], "string")
    edits = EDITS | {"tax": "tax = 0.5 * total", "cap": "total <= 10"}
    with pytest.warns(DuckdeckWarning, match="1 record.* had no donor"):
        done = duckdeck.repair(duckdb.from_df(rows), id="id", edits=edits).df()
    assert passes(done, edits).all()
    assert done.repair_status.tolist() == ["from_medians", "deduced"]
    assert done[["a", "b"]].to_numpy().tolist() == [[9, 1], [8, 1]]


@slow
def test_a_record_whose_nulls_were_deduced_may_give():
    done = duckdeck.repair(accounts([*FOUR, [None, None, 100, 70, 30]]), id="id", edits=EDITS)
    assert done.repair_status[4] == "imputed" and done.donor_id[4] in (2, 3)


def test_a_record_that_cannot_pass_is_flagged_and_left_as_it_was():
    rows = accounts([[60, 45, 100, None, 30], [60, 45, 100, 70, 30], whole(7, 1), whole(2, 1)])
    fixed = dict.fromkeys(["a", "b", "total"], "case when id = 1 then 'inf'::double else 1 end")
    edits = EDITS | {"odd": "a * b != 7"}
    with pytest.warns(DuckdeckWarning) as caught:
        done = duckdeck.repair(rows, id="id", edits=edits, reliability=fixed)
    assert done.repair_status.tolist() == ["infeasible", "deduced", "unsolvable_rule", "passed"]
    assert done.failed_edits.fillna("").tolist() == ["adds_up, profit, signs", "", "odd", ""]
    pd.testing.assert_frame_equal(done[rows.columns].drop(1), rows.drop(1))
    assert all(word in str(caught.list[n].message) for n, word in enumerate(["'odd'", "infinite"]))


@slow
def test_donors_keep_to_their_cells_and_a_lost_match_falls_back_to_size():
    donors = [whole(10, 90), whole(70, 30), whole(500, 500), whole(40, 60)]
    seekers = [[None, None, 100, 50, 50]] * 3 + [[None, None, 990, 500, 490]]
    rows = accounts(
        donors + seekers,
        region=["n", "n", "n", "s", "n", "s", None, "n"],
        staff=[1, 9, 5, 1, 8, 8, 2, None],
    )
    edits = EDITS | {"staff": "staff >= 1", "regions": "region in ('n', 's')"}
    options = {"cells": "region", "match_on": "staff", "donors": "id != 1"}
    done = duckdeck.repair(rows, id="id", edits=edits, **options)
    assert done.donor_id[4:].tolist() == [2, 4, 4, 3]
    assert (done.region[6], done.staff[7], done.a[7] + done.b[7]) == ("s", 5, 990)


@slow
def test_outliers_are_imputed_or_barred_as_donors():
    rows = pd.DataFrame({"id": range(40), "x": range(100, 140), "y": range(40), "z": range(40)})
    rows.loc[5, "y"], rows.loc[20, "y"], rows.loc[21, "z"] = 5000, 200, None
    outliers = {"columns": "y", "impute_at": 50, "exclude_at": 6}
    edits = {"z": "z between 0 and x"}
    done = duckdeck.repair(rows, id="id", edits=edits, match_on="x", outliers=outliers)
    assert done.id[done.has_outlier].tolist() == [5, 20]
    assert done.y[5] in (4, 6) and (done.y[20], done.z[21]) == (200, 22)
    assert duckdeck.status_table(done, id="id").method[0] == "repair: imputed (outlier)"


@slow
def test_awkward_names_money_and_an_id_of_two_columns():
    rows = duckdb.sql(
        """select k as "order", n, a::decimal(12, 2) as "it's; a", b::decimal(12, 2) as "Net b",
            t::decimal(12, 2) as t, 7 as donor_id
        from (values ('x/', 1, 1.5, 2.25, 3.75), ('x', 2, null, null, 4.01), ('y', 1, 1, 2, 3.01))
            as v (k, n, a, b, t)"""
    )
    edits = {"it's": '"IT\'S; A" + "net b" = t', "n": '"Net b" >= n'}
    id, options = ["order", "n"], {"causes": "none", "reliability": {"t": 2, "Net b": 2}}
    done = duckdeck.repair(duckdeck.track_changes(rows), id=id, edits=edits, **options)
    assert done.types[:6] == rows.types
    assert [row[2:4] for row in done.fetchall()[1:]] == [
        (Decimal("1.50"), Decimal("2.51")),
        (Decimal("1.01"), Decimal("2.00")),
    ]
    assert done.df().step2_donor_id[1] == "x%2F/1"
    assert {row[2] for row in duckdeck.status_table(done, id=id).fetchall()} == {"it's; a", "Net b"}


@slow
@pytest.mark.filterwarnings("ignore:.*Kept codes")
def test_a_kept_code_is_neither_filled_nor_judged(tmp_path):
    (path := tmp_path / "in.csv").write_text("id,a,b,t\n1,1,2,3\n2,-9,2,50\n3,1,,3\n")
    done = duckdeck.repair(duckdeck.File(path, keep_codes=["-9"]), id="id", edits={"s": "a+b=t"})
    assert done.repair_status.tolist() == ["passed", "passed", "deduced"]
    assert done.t.tolist() == [3, 50, 3]


@slow
def test_a_tolerance_spares_small_differences_and_an_empty_table_is_no_error():
    rows = accounts([[60.0, 40.4, 100, 70, 30], [60, None, 100, 70, 30.5]])
    done = duckdeck.repair(rows, id="id", edits=EDITS, tolerance=0.5)
    assert done.b.tolist() == [40.4, 40] and done.profit[1] == 30.5
    assert duckdeck.repair(rows[:0], id="id", edits=EDITS, review="a").empty


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"edits": None}, "edits must map"),
        ({"edits": {"r": "a > 1 and totl > 0"}}, "totl"),
        ({"cells": "regoin"}, "regoin"),
        ({"match_on": "nope"}, "nope"),
        ({"donors": "nope > 0"}, "nope"),
        ({"review": "nope"}, "nope"),
        ({"weight": "a"}, "give review"),
        ({"causes": "sing"}, "sign"),
        ({"outliers": {"column": "a"}}, "columns"),
        ({"known_errors": True}, "must map"),
        ({"previous": np.zeros(1)}, "give outliers"),
    ],
)
def test_a_bad_argument_is_refused_though_no_step_would_meet_it(options, words):
    with pytest.raises(DuckdeckError, match=words):
        duckdeck.repair(accounts([whole(1, 2)]), **{"id": "id", "edits": EDITS} | options)


def test_hot_deck_takes_a_donor_that_passes_or_else_adjusts_the_nearest():
    gaps = [[None, None, total, 0, total] for total in (100, 50, -5)]
    rows = accounts([whole(10, 20), whole(70, 30), *gaps], x=[1, 9, 2, 2, 2])
    tracked = duckdeck.track_changes(rows)
    with pytest.warns(DuckdeckWarning, match="1 row.* whatever is imputed"):
        done = duckdeck.hot_deck(tracked, "id", ["a", "b"], match_on="x", edits=EDITS)
    assert done.imputation_status[2:].tolist() == ["imputed", "adjusted", "fails_edits"]
    assert done[["donor_id", "a", "b"]][2:4].to_numpy().tolist() == [[2, 70, 30], [1, 10, 40]]
    assert done.total.tolist() == rows.total.tolist()
    assert duckdeck.status_table(done, id="id").query("method == 'adjust'").id.tolist() == [4]


def test_hot_deck_names_rules_that_clash():
    rows = accounts([whole(10, 20), [None, None, 50, 0, 50]])
    with pytest.raises(DuckdeckError, match=r"No record can pass .*'signs'.*'loss'"):
        duckdeck.hot_deck(rows, "id", ["a", "b"], edits=EDITS | {"loss": "a < 0"})


def test_the_impute_command_takes_edits(project, monkeypatch):
    files = {"in.csv": "y,top\n9,9\n,5\n", "rules.yml": "capped: y <= top"}
    monkeypatch.chdir(project.write(files).folder)
    words = "impute in.csv --impute y --edits rules.yml -o out.csv"
    done = project.command(*words.split())
    assert done.out == "Wrote out.csv: 1 observed, 0 imputed, 1 adjusted, 0 no_donor.\n"
    assert (project.folder / "out.csv").read_text().splitlines()[2] == "5,5,1,adjusted"

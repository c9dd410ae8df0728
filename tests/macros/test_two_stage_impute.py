import numpy as np
import pandas as pd
import pytest

from pyengine._errors import DuckdeckError


def impute(db, frame, impute="y", **arguments):
    db.database.session.register("frame", frame.rename_axis("id").reset_index())
    sql = db.sql("two_stage_impute", db.table_as("t", "from frame"), "id", impute, **arguments)
    found = pd.DataFrame(db.rows(sql)).set_index("id").sort_index()
    assert list(found.index) == list(frame.index)
    return found


def cells(counts, recipients=1):
    """A table from {(a, b): (donors, of whom not zero)}."""
    rows = [
        (a, b, y)
        for (a, b), (donors, nonzero) in counts.items()
        for y in [7.0] * nonzero + [0.0] * (donors - nonzero) + [np.nan] * recipients
    ]
    return pd.DataFrame(rows, columns=["a", "b", "y"])


def chances(db, counts, **arguments):
    found = impute(db, cells(counts), **arguments)
    return list(found.nonzero_probability[found.imputation_status != "observed"])


COUNTS = {(1, 1): (4, 4), (1, 2): (6, 1), (1, 3): (0, 0), (2, 1): (10, 1), (3, 1): (0, 0)}


def test_a_given_prior_shrinks_each_cell_toward_its_parent(either_db):
    first, second = (5 + 2 * 0.3) / 12, (1 + 2 * 0.3) / 12
    expected = [(4 + 2 * first) / 6, (1 + 2 * first) / 8, first, (1 + 2 * second) / 12, 0.3]
    assert chances(
        either_db, COUNTS, probability_cells=["a", "b"], prior_strength=2
    ) == pytest.approx(expected)


def test_a_column_that_is_never_collapsed_is_never_smoothed_across(db):
    found = chances(db, COUNTS, cells=["a", "b"], collapse=[["a"]], prior_strength=0)
    assert found == pytest.approx([1, 1 / 6, 0.5, 0.1, np.nan], nan_ok=True)


def test_the_estimated_prior_solves_the_moment_equation(db):
    n, y = np.array([10, 20, 30, 40]), np.array([1, 12, 6, 21])
    mean = y.sum() / n.sum()
    pearson = (n * (y / n - mean) ** 2).sum() / (mean * (1 - mean))
    strength = (n.sum() - (n**2).sum() / n.sum() - 3) / (pearson - 3) - 1
    counts = {(cell, 0): pair for cell, pair in enumerate(zip(n, y, strict=True))}
    expected = (y + strength * mean) / (n + strength)
    assert chances(db, counts, probability_cells="a") == pytest.approx(expected)


@pytest.mark.parametrize("strength", [2, 20, 1e6])
def test_smoothing_is_nearly_as_good_as_knowing_the_prior(db, strength):
    rng = np.random.default_rng(0)
    truth = rng.beta(0.3 * strength, 0.7 * strength, 800)
    n = rng.integers(1, 15, 800)
    y = rng.binomial(n, truth)
    counts = {(cell, 0): pair for cell, pair in enumerate(zip(n, y, strict=True))}
    error = np.mean((chances(db, counts, probability_cells="a") - truth) ** 2)
    assert error < np.mean((y / n - truth) ** 2)
    assert error < 1.05 * np.mean(((y + 0.3 * strength) / (n + strength) - truth) ** 2) + 2e-4


def test_each_cell_gets_its_share_of_nonzeros_to_within_one(db):
    found = impute(db, cells(COUNTS, recipients=97), probability_cells=["a", "b"], prior_strength=2)
    for _, cell in found[found.imputation_status == "imputed"].groupby(["a", "b"]):
        assert len(cell) == 97
        assert abs((cell.y != 0).sum() - cell.nonzero_probability.sum()) < 1
        assert (cell.donor_id.notna() == (cell.y != 0)).all()


def test_the_size_comes_from_the_nearest_donor_that_is_not_zero(either_db):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"x": rng.uniform(1, 99, 300), "blank": rng.random(300) < 0.6})
    for name in ("y", "z"):
        frame[name] = rng.normal(size=300) * (rng.random(300) < 0.3)
    arguments = {"recipients": "blank", "match_on": "x", "scale_by": "x"}
    found = impute(either_db, frame, ["y", "z"], **arguments)
    assert found.loc[~frame.blank, frame.columns].equals(frame[~frame.blank].rename_axis("id"))

    donors = frame[~frame.blank & ((frame.y != 0) | (frame.z != 0))]
    filled = found[frame.blank]
    assert (filled.loc[filled.donor_id.isna(), ["y", "z"]] == 0).all(axis=None)
    assert filled.donor_id.notna().mean() == pytest.approx(
        len(donors) / (~frame.blank).sum(), abs=0.01
    )
    for row in filled[filled.donor_id.notna()].itertuples():
        donor = donors.loc[(donors.x - row.x).abs().idxmin()]
        assert (row.y, row.z) == pytest.approx(
            (donor.y * row.x / donor.x, donor.z * row.x / donor.x)
        )


def test_two_amounts_are_drawn_independently(db):
    frame = pd.DataFrame(dict.fromkeys("yz", [0.0, 1.0] + [np.nan] * 2000))
    assert abs(impute(db, frame, "y").y[2:].corr(impute(db, frame, "z").z[2:])) < 0.07


def test_too_few_donors_cannot_make_a_zero(db):
    found = impute(db, pd.DataFrame({"y": [0.0, np.nan]}), min_donors=5)
    assert found.imputation_status[1] == "no_donor"


def test_a_row_that_keeps_an_amount_is_not_drawn_zero(db):
    frame = pd.DataFrame(
        {"y": [0.0] * 9 + [50.0] + [5.0] * 9, "z": [0.0] * 9 + [20.0] + [np.nan] * 9}
    )
    assert (impute(db, frame, ["y", "z"]).z[10:] == 20).all()
    assert (impute(db, frame, ["y", "z"]).y[10:] == 5).all()


def test_what_cannot_be_filled_is_flagged_and_not_set_to_zero(db):
    frame = pd.DataFrame({"a": [1, 1, 2], "x": [1, np.nan, 1], "y": [0, np.nan, np.nan]})
    found = impute(db, frame, cells="a", match_on="x")
    assert list(found.imputation_status) == ["observed", "no_donor", "no_donor"]
    assert found.y[1:].isna().all()
    assert list(impute(db, frame[1:]).imputation_status) == ["no_donor"] * 2


def test_donors_from_a_prior_year(db):
    prior = db.table("prior", "id text, y double", [("p", 3), ("q", 0)])
    found = impute(db, pd.DataFrame({"y": [99] + [np.nan] * 10}), donor_relation=prior)
    assert sorted(found.y) == [0] * 5 + [3] * 5 + [99]


def test_row_order_and_threads_change_nothing(db):
    outputs = []
    for threads, order in [(1, "id"), (2, "md5(id::text)")]:
        db.database.execute(f"set threads = {threads}")
        table = db.table_as(
            "t",
            "select i as id, i % 53 as a, i % 997 as x, "
            "if(i % 5 = 0, (i % 59 < a)::int * i, null) as y "
            f"from range(130000) as r(i) order by {order}",
        )
        sql = db.sql("two_stage_impute", table, "id", "y", match_on="x", probability_cells="a")
        outputs.append(sorted(db.database.query(sql).values))
    assert outputs[0] == outputs[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"probability_cells": "y"}, "in both impute and probability_cells"),
        ({"probability_cells": "aa"}, "Did you mean 'a'"),
        ({"prior_strength": -1}, "prior_strength must be"),
    ],
)
def test_bad_arguments(db, arguments, message):
    with pytest.raises(DuckdeckError, match=message):
        impute(db, cells(COUNTS), **arguments)

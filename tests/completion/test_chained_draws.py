"""What `complete` draws, against brute force and known truth."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from surveys import with_gaps

import duckdeck
from pyengine._numerics.ridge import ridge


def complete(data, **arguments):
    return duckdeck.complete(data, quiet=True, **arguments)


@pytest.mark.parametrize("is_weighted", [0, 1])
@pytest.mark.parametrize("k", [1, 4, 60])
def test_each_donor_is_drawn_as_often_as_brute_force_says(db, k, is_weighted):
    random, copies = np.random.default_rng(k), 1500
    # Even scores, so that no recipient lies midway between two.
    scores = 4 * np.array([-900, -40, -7, 0, 0, 0, 0, 0, 0, 1, 3, 3, 10, 11, 50, 3000])
    weights = random.integers(1, 9, len(scores)) if is_weighted else np.ones(len(scores))
    weights[scores == 0], weights[scores == 12] = weights[3], weights[10]
    seekers = np.repeat([-9001, -61, 1, 9, 27, 101, 7001], copies)
    rows = pd.DataFrame({"_score": [*scores, *seekers], "_part": 1})
    rows["_slot"] = rows["_unit"] = rows.index + 1
    rows["_is_donor"] = rows.index < len(scores)
    rows["_weight"] = np.concatenate([weights, np.ones(len(seekers))])
    db.load("scored", rows)
    step = {"neighbours": k, "is_weighted": is_weighted, "purpose": "test"}
    steps = db.sql("_completion_neighbours", step, 1)
    drawn = db.rows(
        f"with _scored as (from scored), {steps} select _slot from _drawn order by _unit"
    )
    donors = np.array([row["_slot"] - 1 for row in drawn]).reshape(-1, copies)
    for seeker, got in zip(seekers[::copies], donors, strict=True):
        distance = np.abs(scores - seeker)
        edge = np.sort(distance)[min(k, len(scores)) - 1]
        room = (min(k, len(scores)) - np.sum(distance < edge)) / np.sum(distance == edge)
        chance = weights * np.select([distance < edge, distance == edge], [1, room])
        counts = np.bincount(got, minlength=len(scores))
        assert not counts[chance == 0].any()
        if np.count_nonzero(chance) > 1:
            expected = copies * chance[chance > 0] / chance.sum()
            assert stats.chisquare(counts[chance > 0], expected).pvalue > 1e-4


def test_ridge_is_least_squares_when_the_data_are_many_and_survives_a_copied_column():
    random = np.random.default_rng(1)
    x = random.normal(size=(5000, 3))
    y, w = 3 + x @ [1, -2, 0.5] + random.normal(size=5000), random.uniform(1, 5, 5000)
    plain = np.column_stack([np.ones(5000), x])
    expected = np.linalg.lstsq(plain * np.sqrt(w)[:, None], y * np.sqrt(w))[0]
    terms = np.column_stack([plain, x[:, 0], np.full(5000, 7), y])
    got, explained = ridge(terms.T @ (terms * w[:, None]), 5000)
    assert terms[:, :-1] @ got == pytest.approx(plain @ expected, abs=0.01)
    assert explained == pytest.approx(5.25 / 6.25, abs=0.02)


def test_means_correlations_and_zeros_come_back_when_the_gaps_depend_on_another_column():
    random, rows = np.random.default_rng(3), 4000
    x, noise = random.normal(size=rows), random.normal(size=(3, rows))
    truth = pd.DataFrame({"x": x, "a": x + noise[0], "b": x + noise[0] + noise[1]})
    truth["gift"] = np.where(noise[2] < x, np.round(np.exp(5 - truth.a / 2), 2), 0)
    gaps = truth.copy()
    for name in ("a", "b", "gift"):
        gaps.loc[random.random(rows) < np.where(x > 0, 0.5, 0.1), name] = np.nan
    filled = complete(gaps)[truth.columns]
    assert abs(gaps.b.mean() - truth.b.mean()) > 0.15
    assert filled[["a", "b"]].mean().tolist() == pytest.approx(truth[["a", "b"]].mean(), abs=0.05)
    assert np.abs(filled.corr("spearman") - truth.corr("spearman")).max(axis=None) < 0.03
    assert (filled.gift == 0).mean() == pytest.approx((truth.gift == 0).mean(), abs=0.015)
    both = gaps.a.isna() & gaps.b.isna()
    assert filled[both].a.corr(filled[both].b) == pytest.approx(0.78, abs=0.07)


def test_unordered_categories_that_lie_on_no_line_are_told_apart_and_tell_apart():
    random = np.random.default_rng(4)
    level = random.integers(0, 16, 1600)
    truth = pd.DataFrame({"kind": np.array([f"k{n}" for n in range(16)])[level]})
    truth["x"], truth["y"] = np.array([level // 4, level % 4]) + random.normal(0, 0.1, (2, 1600))
    gaps = truth.copy()
    gaps.loc[:299, "kind"], gaps.loc[300:599, "x"] = None, np.nan
    filled = complete(gaps)
    assert (filled.kind == truth.kind)[:300].mean() > 0.85
    assert (filled.x - truth.x)[300:600].abs().mean() < 0.25


@pytest.mark.filterwarnings("ignore:.*the weight tells")
def test_weights_count_in_the_draw_and_a_weight_of_zero_gives_nothing():
    values = [1.0] * 30 + [2.0] * 30 + [3.0] * 30 + [None] * 3000
    data = pd.DataFrame({"y": values, "w": [1] * 30 + [3] * 30 + [0] * 30 + [1] * 3000})
    shares = complete(data, weight="w").y[90:].value_counts(normalize=True)
    assert shares.to_dict() == pytest.approx({1: 0.25, 2: 0.75}, abs=0.03)


def test_weights_count_in_the_fit():
    random = np.random.default_rng(5)
    x, z = random.normal(size=(2, 2400))
    is_heavy = np.arange(2400) % 3 == 0
    data = pd.DataFrame({"x": x, "z": z, "y": np.where(is_heavy, x, z), "w": 1 + 99 * is_heavy})
    data.loc[:399, "y"] = np.nan
    assert complete(data, weight="w")[:400].eval("x.corr(y)") > 0.85
    assert complete(data.drop(columns="w"))[:400].eval("x.corr(y)") < 0.5


def test_replicates_differ_by_as_much_as_the_posterior_of_a_mean_does():
    random = np.random.default_rng(6)
    data = pd.DataFrame({"y": [*random.normal(size=50), *[None] * 150], "id": range(200), "w": 1})
    filled = complete(data, id="id", replicates=300)
    assert filled.replicate.tolist() == list(range(1, 301)) * 200
    [figure] = duckdeck.estimate(filled, means="y", weight="w", replicate="replicate").itertuples()
    # The gaps add nothing to the 50 values. Draws from fixed parameters would give 0.66 of this.
    assert figure.std_error == pytest.approx(data.y.sem(), rel=0.1)
    assert (figure.variance_method, figure.records) == ("rubin", 50)


def test_trees_find_what_no_line_can():
    random = np.random.default_rng(7)
    truth = pd.DataFrame(random.uniform(-1, 1, (2000, 2)), columns=["a", "b"])
    truth["y"] = truth.a * truth.b + random.normal(0, 0.02, 2000)
    gaps = with_gaps(truth, ["y"])
    errors = {
        method: (complete(gaps, method={"y": method}).y - truth.y)[gaps.y.isna()].abs().mean()
        for method in ("linear", "trees")
    }
    assert errors["trees"] < 0.07 < 0.15 < errors["linear"]


def test_draws_by_trees_vary_as_much_as_the_truth_does():
    random = np.random.default_rng(15)
    gaps = pd.DataFrame(random.normal(size=(1200, 7))).add_prefix("c")
    gaps.loc[:399, "c0"] = np.nan
    filled = complete(gaps, method="trees")
    # Trees that scored their own donors would learn the noise, and give under half of this.
    assert filled.c0[filled.imputed_columns.notna()].var() == pytest.approx(1, abs=0.2)


def test_one_vast_value_is_given_to_no_ordinary_row():
    random = np.random.default_rng(8)
    income = np.round(random.lognormal(10, 1, 2000))
    data = pd.DataFrame(
        {"income": income, "tax": np.round(income * random.uniform(0.1, 0.3, 2000))}
    )
    data.loc[data.income.nlargest(40).index[::2], "tax"] = np.nan
    data.loc[2000] = 1e9, 2e8
    filled = complete(data, replicates=5)
    assert filled.tax[filled.imputed_columns.notna()].max() < 1e6


def test_rows_below_all_donors_get_the_lowest_values():
    random = np.random.default_rng(10)
    age = random.uniform(0, 20, 600)
    data = pd.DataFrame(
        {"age": age, "size": np.where(age > 10, age + random.normal(0, 1, 600), np.nan)}
    )
    with pytest.warns(duckdeck.DuckdeckWarning, match="values of 'age' no row reports 'size'"):
        filled = complete(data)
    assert filled["size"][age < 8].max() < data["size"].quantile(0.25)


def test_a_row_that_lacks_height_weight_and_bmi_stays_near_its_age_however_long_the_chain():
    random = np.random.default_rng(11)
    age = random.uniform(0, 18, 900)
    height = (55 + 28 * np.sqrt(age)) * random.normal(1, 0.03, 900)
    bmi = 15 + age / 4 + random.normal(0, 2, 900)
    truth = pd.DataFrame({"age": age, "height": height, "kg": bmi * height**2 / 1e4, "bmi": bmi})
    gaps = with_gaps(truth, ["height", "kg", "bmi"], 0.03)
    gaps.loc[:179, ["height", "kg", "bmi"]] = np.nan
    errors = (complete(gaps, sweeps=10).height - height)[:180]
    # Two boys of one age differ by 5.8 cm.
    assert errors.std() < 8 and abs(errors.mean()) < 1.5


def test_columns_that_are_seldom_seen_together_get_the_sweeps_that_they_need():
    y, noise = np.random.default_rng(12).normal(size=(2, 2000))
    gaps = pd.DataFrame({"y": y, "z": y + noise / 2})
    gaps.loc[300:1149, "y"] = gaps.loc[1150:, "z"] = np.nan
    assert complete(gaps).eval("y.corr(z)") == pytest.approx(0.894, abs=0.04)


def test_a_hump_is_found_among_many_columns():
    random = np.random.default_rng(13)
    truth = pd.DataFrame(random.normal(size=(800, 40))).add_prefix("c")
    truth["y"] = -(truth.c33**2) + random.normal(0, 0.2, 800)
    gaps = with_gaps(truth, ["y"])
    assert complete(gaps).y[gaps.y.isna()].corr(truth.y) > 0.8


def test_gaps_that_go_with_the_weight_are_warned_of_until_it_predicts():
    random, w = np.random.default_rng(14), np.tile([1, 20], 500)
    data = pd.DataFrame({"w": w, "y": 5.0 * (w == 1) + random.normal(size=1000)})
    data["y"] = data.y.mask(random.random(1000) < np.where(w == 1, 0.1, 0.6))
    with pytest.warns(duckdeck.DuckdeckWarning, match="name the weight among the predictors"):
        complete(data, weight="w")
    with warnings.catch_warnings(action="error"):
        filled = complete(data, weight="w", predictors="w")
    assert filled.y[w == 20].mean() == pytest.approx(0, abs=0.2)


def test_chains_that_were_cut_short_are_told_of():
    x = np.random.default_rng(9).normal(size=(200, 2))
    gaps = with_gaps(pd.DataFrame({"a": x[:, 0], "b": x.sum(axis=1)}), "ab")
    with pytest.warns(duckdeck.DuckdeckWarning, match="not settled after 1 sweep"):
        complete(gaps, sweeps=1)

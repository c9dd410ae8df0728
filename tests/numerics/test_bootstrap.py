import hashlib
import math
import tracemalloc
import warnings

import duckdb
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from harness import skewed_dollars
from scipy import special, stats

from pyengine import FitWarning, balanced_bootstrap, bootstrap_logistic, fit_logistic


def records(size, seed=0):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"id": rng.permutation(size) * 3 - 7, "x": rng.normal(size=size)})
    frame = frame.assign(
        noise=rng.normal(size=size), kind=rng.choice(list("abc"), size), w=rng.uniform(1, 9, size)
    )
    return frame.assign(y=(rng.random(size) < special.expit(frame.x - 0.5)).astype(int))


def resamples(frame, replicates, seed, **arguments):
    plan = balanced_bootstrap(frame, "id", replicates, seed, **arguments).merge(frame)
    return [
        (number, rows.loc[rows.index.repeat(rows.draws)])
        for number, rows in plan.groupby("replicate")
    ]


@pytest.mark.parametrize(("size", "replicates"), [(1, 5), (2, 1), (7, 3), (300, 100), (5, 400)])
@pytest.mark.parametrize("strata", [None, "kind", ["kind", "y"], "id"])
def test_every_record_is_drawn_b_times_and_every_replicate_is_whole(size, replicates, strata):
    warnings.simplefilter("ignore", FitWarning)
    frame = records(size)
    plan = balanced_bootstrap(frame, "id", replicates, 3, strata=strata)
    assert list(plan.columns) == ["id", "replicate", "draws"]
    assert plan.groupby("id").draws.sum().to_dict() == dict.fromkeys(frame.id, replicates)
    assert plan.groupby("replicate").draws.sum().to_dict() == dict.fromkeys(
        range(1, replicates + 1), size
    )
    if strata:
        drawn = plan.merge(frame).pivot_table("draws", strata, "replicate", "sum")
        assert drawn.eq(frame.groupby(strata).size(), axis=0).all(axis=None)


def test_the_plan_is_the_documented_sort_of_all_copies():
    """Published figures rest on these draws, so they must never change."""

    def mix(key):
        for shift, factor in [(30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)]:
            key = (key ^ key >> shift) * factor % 2**64
        return key ^ key >> 31

    ids, copies = list(range(-3, 40)), []
    for record in ids:
        state = mix(record % 2**64 ^ int(hashlib.md5(b"9/balanced bootstrap").hexdigest()[:16], 16))
        time = 0
        for left in range(12, 0, -1):
            state = (state + 0x9E3779B97F4A7C15) % 2**64
            time -= math.log(((mix(state) >> 12) + 0.5) / 2**52) / left
            copies.append((time, record))
    string = pd.DataFrame({"id": [record for _, record in sorted(copies)]})
    expected = (
        string.assign(replicate=string.index // len(ids) + 1).groupby(["replicate", "id"]).size()
    )
    plan = balanced_bootstrap(pd.DataFrame({"id": ids}), "id", 12, 9)
    assert plan.set_index(["replicate", "id"]).draws.to_dict() == expected.to_dict()


@pytest.mark.parametrize("ids", [range(5000), [f"r{n}" for n in range(5000)]])
def test_draws_are_hypergeometric_and_independent_between_seeds(ids):
    def counts(seed):
        plan = balanced_bootstrap(pd.DataFrame({"id": ids}), "id", 20, seed)
        return plan.pivot(index="id", columns="replicate", values="draws").fillna(0).astype(int)

    first, second = counts(1), counts(2)
    law = stats.hypergeom(5000 * 20, 20, 5000)
    for replicate in (1, 10, 20):
        seen = np.bincount(first[replicate].clip(upper=4))
        assert stats.chisquare(seen, 5000 * np.r_[law.pmf(range(4)), law.sf(3)]).pvalue > 0.001
        assert stats.pearsonr(first[replicate], second[replicate]).pvalue > 0.001


def test_row_order_and_the_type_of_the_id_change_nothing():
    frame = records(200)
    plan = balanced_bootstrap(frame, "id", 5, 1)
    assert plan.equals(balanced_bootstrap(frame[::-1], "id", 5, 1))
    as_text = balanced_bootstrap(frame.astype({"id": str}), "id", 5, 1).astype({"id": int})
    assert plan.equals(as_text.sort_values(["replicate", "id"], ignore_index=True))
    arguments = "y", ["x", "kind"], "id", 5, 1
    assert bootstrap_logistic(frame, *arguments).equals(bootstrap_logistic(frame[::-1], *arguments))


def test_replicates_equal_statsmodels_on_the_resampled_rows():
    frame = records(400).assign(is_copy=lambda frame: frame.id % 10 == 0)
    table = bootstrap_logistic(
        frame, "y", ["kind", "x"], "id", 12, 5, strata="kind", leave_out="is_copy"
    )
    for number, rows in [(0, frame), *resamples(frame[~frame.is_copy], 12, 5, strata="kind")]:
        expected = smf.logit("y ~ kind + x", rows.reset_index()).fit(disp=0).params
        np.testing.assert_allclose(table[table.replicate == number].estimate, expected, atol=1e-7)


@pytest.mark.parametrize("weight", [None, "w"])
@pytest.mark.parametrize("reselect", [False, True])
def test_terms_are_fixed_or_selected_again(weight, reselect):
    frame, names = records(300), ["x", "noise", "w"]
    table = bootstrap_logistic(frame, "y", names, "id", 25, 1, weight, 0.2, reselect=reselect)
    chosen = list(fit_logistic(frame, "y", names, weight, 0.2).term[1:])
    for number, rows in resamples(frame, 25, 1):
        expected = fit_logistic(
            rows, "y", *((names, weight, 0.2) if reselect else (chosen, weight))
        )
        got = table[table.replicate == number]
        assert list(got.term) == list(expected.term)
        np.testing.assert_allclose(got.estimate, expected.estimate, atol=1e-7)
    assert (table.groupby("replicate").term.agg(tuple).nunique() > 1) == reselect


@pytest.mark.parametrize("rare", ["A", "z"], ids=["reference", "other"])
def test_a_rare_category_costs_no_replicate(rare):
    frame = records(200)
    frame.loc[:1, ["kind", "y"]] = [[rare, 0], [rare, 1]]
    with pytest.warns(FitWarning) as caught:
        table = bootstrap_logistic(frame, "y", ["x", "kind"], "id", 60, 1)
    assert table.groupby("replicate").size().to_dict() == dict.fromkeys(range(61), 5)
    assert np.isfinite(table.estimate).all()

    cases = []
    for number, rows in resamples(frame, 60, 1):
        got = table[table.replicate == number]
        cases.append(
            ["held at the full fit's", "separation", ""][rows.y[rows.kind == rare].nunique()]
        )
        assert cases[-1] in got.note.iloc[0]
        assert bool(cases[-1]) == bool(got.note.iloc[0])
        with warnings.catch_warnings(action="ignore"):
            expected = fit_logistic(rows, "y", ["x", "kind"])
        assert got.estimate.iloc[1] == pytest.approx(expected.estimate[1], abs=1e-6)
        if cases[-1].startswith("held"):
            assert got.estimate.iloc[-1] == pytest.approx(table.estimate[4])
    said = " ".join(str(warning.message) for warning in caught)
    for case in set(cases) - {""}:
        assert f"In {cases.count(case)} of 60 replicates" in said
    assert len(set(cases)) == 3


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("spread", "outlier"), [(0.7, 1e7), (2, None)])
def test_replicates_with_outliers_equal_fits_of_their_own(seed, spread, outlier):
    frame = skewed_dollars(seed, spread, outlier)
    table = bootstrap_logistic(frame, "y", ["x", "x2"], "id", 15, 1)
    assert not table.note.any()
    for number, rows in resamples(frame, 15, 1):
        expected = fit_logistic(rows, "y", ["x", "x2"])
        gaps = table[table.replicate == number].estimate.to_numpy() - expected.estimate
        assert (gaps.abs() < 1e-4 * expected.std_error).all()


def test_wide_ids_keep_every_digit_and_lone_strata_are_pointed_out():
    relation = duckdb.sql("select (90071992547409931 + range)::decimal(18, 0) id from range(3)")
    with pytest.warns(FitWarning, match="3 of the strata have one record"):
        plan = balanced_bootstrap(relation, "id", 1, 1, strata="id")
    assert list(plan.id) == [90071992547409931 + n for n in range(3)]


def test_a_replicate_with_one_outcome_is_still_finite():
    frame = records(30).assign(y=[1] + [0] * 29)
    with pytest.warns(FitWarning, match="separation"):
        table = bootstrap_logistic(frame, "y", [], "id", 20, 1)
    for number, rows in resamples(frame, 20, 1):
        share = rows.y.mean() or 0.5 / 31
        assert table.estimate[number] == pytest.approx(special.logit(share), abs=1e-6)


def test_memory_does_not_grow_with_replicates():
    frame, peaks = records(70_000), []
    for replicates in (16, 96):
        tracemalloc.start()
        bootstrap_logistic(frame, "y", ["x"], "id", replicates, 1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize(
    ("ids", "arguments", "message"),
    [
        ([1, 1], (5, 1), "duplicate id"),
        ([1, None], (5, 1), "'id' is null"),
        ([], (5, 1), "no rows"),
        ([1, 2], (0, 1), "replicates must be"),
        ([1, 2], (5, None), "seed must be"),
    ],
)
def test_bad_input(ids, arguments, message):
    with pytest.raises(ValueError, match=message):
        balanced_bootstrap(pd.DataFrame({"id": ids}), "id", *arguments)

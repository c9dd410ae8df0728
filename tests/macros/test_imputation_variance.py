import numpy as np
import pandas as pd
import pytest
from harness import survey
from scipy import stats

from pyengine._errors import DuckdeckError

DESIGN = {"weight": "w", "strata": "h"}
SETUP = {"id": "id", "impute": ["y"], "cells": ["c"], "collapse": [[]], "min_donors": 6}
OWN = """
{% macro own(relation, id) %}
{{ duckdeck.apply_rules(
    relation, duckdeck.match_donors(relation, id, 'y is null', method=METHOD, match_on=MATCH),
    id, {'y': 'donor.y'}
) }}
{% endmacro %}
"""


def with_gaps(seed, cluster=None):
    frame = survey(seed, cluster)
    return frame.assign(y=frame.y.where(np.random.default_rng(seed).random(len(frame)) > 0.3))


def jackknife(frame, filled, setup, is_ratio, unit, statistic, domain):
    """Rao and Shao's estimator, by making every replicate."""
    x = frame[setup["scale_by"]] if "scale_by" in setup else 1 + 0 * frame.x
    v = (frame[setup["weight"]] if "weight" in setup else 1) * frame.y.notna()
    a, b = (v * frame.y.fillna(0), v * x) if is_ratio else (v * frame.y.fillna(0) / x, v)
    is_own_pool = frame.y.notna().groupby(frame.c).transform("sum") >= setup["min_donors"]
    assert 0 < is_own_pool[frame.y.isna()].mean() < 1

    def expected(factor):
        sums = [(factor * part).groupby(frame.c).transform("sum") for part in (a, b)]
        return x * (sums[0] / sums[1]).where(is_own_pool, (factor @ a) / (factor @ b))

    def estimate(factor):
        y = filled + frame.y.isna() * (expected(factor) - expected(np.ones(len(frame))))
        w = factor * frame.w * (frame.d == domain)
        return w @ y / (w.sum() if statistic == "mean" else 1)

    whole, variance = estimate(np.ones(len(frame))), 0
    for h, units in frame.groupby("h")[unit].unique().items():
        n = len(units)
        for dropped in units:
            factor = np.where(frame.h != h, 1, np.where(frame[unit] == dropped, 0, n / (n - 1)))
            variance += (n - 1) / n * (estimate(factor) - whole) ** 2
    return whole, variance**0.5


@pytest.mark.parametrize(
    ("imputation", "extra", "cluster"),
    [
        ("hot_deck", {"method": "random", "weight": "w"}, None),
        ("hot_deck", {"method": "random", "scale_by": "x"}, "psu"),
        ("ratio_impute", {"scale_by": "x", "weight": "w"}, None),
        ("ratio_impute", {"scale_by": "x"}, "psu"),
    ],
)
def test_rao_shao_equals_its_replicates(db, imputation, extra, cluster):
    frame, setup = with_gaps(1, cluster), SETUP | extra
    relation = db.load("s", frame)
    filled = db.frame(imputation, relation, **setup).sort_values("id", ignore_index=True)
    options = DESIGN | {"by": "d", "cluster": cluster}
    found = db.frame("estimate", relation, "y", "y", imputation=imputation, setup=setup, **options)
    for row in found[found.d < 2].itertuples():
        given = imputation == "ratio_impute", cluster or "id", row.statistic, row.d
        expected = jackknife(frame, filled.y, setup, *given)
        assert (row.estimate, row.std_error) == pytest.approx(expected, rel=1e-9)
    naive = db.frame("estimate", db.load("filled", filled), "y", "y", **options)
    assert sorted(found.naive_std_error) == pytest.approx(sorted(naive.std_error))


def test_donor_reuse_by_hand(either_db):
    rows = [(1, 10, 5), (2, 11, None), (3, 12, None), (4, 20, 9), (5, 40, 1)]
    relation = either_db.table("s", "id int, x int, y double", rows)
    relation = either_db.table_as("t", f"select *, 3 as w, 5 as size, 1 as one from {relation}")
    setup = {"id": "id", "impute": "y", "match_on": "x"}
    spread = (9 - 5) ** 2 / 2
    # Donor 1 stands three times. Truly that is 9^2; the naive formula sees 5/4 (3 x 3^2 - 9^2 / 5).
    [row] = either_db.frame("estimate", relation, "y", weight="w", setup=setup).itertuples()
    assert row.std_error**2 - row.naive_std_error**2 == pytest.approx((81 - 13.5) * spread)
    # In a census the error is twice the donor's deviation, less the two recipients' own.
    [row] = either_db.frame(
        "estimate", relation, "y", population_size="size", setup=setup
    ).itertuples()
    assert (row.naive_std_error, row.std_error**2) == (0, pytest.approx((4 + 2) * spread))


@pytest.fixture(scope="module")
def samples():
    """A census of 30 and a sample of 30 from 120, from each of 1,500 populations."""
    rng = np.random.default_rng(7)
    frame = pd.DataFrame(
        {"s": np.repeat(range(1500), 150), "h": np.tile([0] * 30 + [1] * 120, 1500)}
    )
    frame["x"] = rng.uniform(5, 15, len(frame)) * np.where(frame.h == 0, 4, 1)
    frame["y"] = frame.x * rng.gamma(9, 1 / 9, len(frame)) * (rng.random(len(frame)) < 0.8)
    truth = frame.groupby("s").y.sum()
    frame = frame[frame.index % 150 < 60].reset_index(names="id")
    frame["y"] = frame.y.where(rng.random(len(frame)) > 0.4)
    return frame.assign(size=np.where(frame.h == 0, 30, 120)), truth


@pytest.mark.parametrize(
    ("imputation", "extra", "variance"),
    [
        ("hot_deck", {"method": "random"}, "rao_shao"),
        ("hot_deck", {"method": "random"}, "rubin"),
        ("hot_deck", {"match_on": "x", "scale_by": "x"}, "donor_reuse"),
        ("hot_deck", {}, "donor_reuse"),
        ("hot_deck", {}, "rao_shao"),
        ("ratio_impute", {"scale_by": "x"}, "rao_shao"),
        ("two_stage_impute", {}, "bootstrap"),
    ],
)
def test_variances_match_the_errors_of_a_simulation(db, samples, imputation, extra, variance):
    frame, truth = samples
    relation, setup = db.load("s", frame), {"id": "id", "impute": "y", "cells": ["s", "h"]} | extra
    options = {
        "imputation": imputation,
        "setup": setup,
        "variance_method": variance,
        "replicates": 20,
    }
    if variance == "rubin":
        relation = db.table_as("copies", db.sql("multiple_impute", relation, None, setup, 5))
        options = {"replicate": "replicate"}
    design = {"strata": ["s", "h"], "population_size": "size", "by": "s"}
    found = db.frame("estimate", relation, "y", **design, **options).set_index("s")
    error = ((found.estimate - truth) ** 2).mean()
    # The simulated error is itself uncertain by 4%.
    assert (found.std_error**2).mean() / error == pytest.approx(1, abs=0.15)
    assert (found.naive_std_error**2).mean() / error < 0.5


def test_multiple_imputation_and_rubins_rules(either_db):
    db, frame = either_db, with_gaps(2)
    setup = SETUP | {"method": "random"}
    copies = db.frame("multiple_impute", db.load("s", frame), setup=setup, replicates=4)
    assert list(copies.columns) == [*frame.columns, "donor_id", "imputation_status", "replicate"]
    values = copies.pivot(index="id", columns="replicate", values="y")
    assert values[frame.y.notna()].eq(frame.y.dropna(), axis=0).all(axis=None)
    imputed = copies[copies.imputation_status == "imputed"]
    assert len(imputed) == 4 * frame.y.isna().sum()
    assert (frame.y[imputed.donor_id].to_numpy() == imputed.y).all()

    stacked = db.load("copies", copies)
    each = db.frame("estimate", stacked, "y", weight="w", strata=["replicate", "h"], by="replicate")
    found = db.frame("estimate", stacked, "y", replicate="replicate", **DESIGN)
    within, between = (each.std_error**2).mean(), 1.25 * each.estimate.var()
    missing, complete = between / (within + between), len(frame) - 4
    observed = (complete + 1) / (complete + 3) * complete * (1 - missing)
    df = 1 / (missing**2 / 3 + 1 / observed)
    assert found.degrees_of_freedom[0] == pytest.approx(df)
    upper = each.estimate.mean() + stats.t.isf(0.025, df) * (within + between) ** 0.5
    assert found.std_error[0] ** 2 == pytest.approx(within + between)
    assert found.ci_upper[0] == pytest.approx(upper, rel=1e-4)


def own(db, call, method="'random'", match="none"):
    macro = OWN.replace("METHOD", method).replace("MATCH", match)
    sql = db.render(macro + "{{ duckdeck." + call + " }}", s=db.load("s", with_gaps(3)))
    return db.database.session.sql(sql).df()


def test_the_analysts_own_rules_give_what_the_same_hot_deck_does(db):
    call = "estimate(s, 'y', weight='w', replicates=20, variance_method='bootstrap', {})"
    ours = own(db, call.format("setup={'id': 'id', 'impute': 'y', 'method': 'random'}"))
    theirs = own(db, call.format("imputation=own, setup={'id': 'id'}"))
    pd.testing.assert_frame_equal(ours, theirs)
    assert ours.std_error[0] > ours.naive_std_error[0]

    ours = own(db, "multiple_impute(s, none, {'id': 'id', 'impute': 'y', 'method': 'random'}, 3)")
    theirs = own(db, "multiple_impute(s, own, {'id': 'id'}, 3)")
    pd.testing.assert_frame_equal(
        *(rows.sort_values(["id", "replicate"], ignore_index=True) for rows in (ours, theirs))
    )
    with pytest.raises(DuckdeckError, match="no estimator here is valid"):
        own(db, "estimate(s, 'y', weight='w', imputation=own, setup={'id': 'id'})", "none", "'x'")


@pytest.mark.parametrize("variance", ["rao_shao", "donor_reuse", "bootstrap"])
def test_order_and_threads_change_no_digit(db, variance):
    results = []
    for threads in (1, 2):
        db.database.execute(f"set threads = {threads}")
        relation = db.load("s", with_gaps(4).sample(frac=1, random_state=threads))
        options = {"setup": SETUP, "variance_method": variance, "replicates": 20, "by": "d"}
        found = db.frame("estimate", relation, ["y", "x"], counts="y", **DESIGN, **options)
        results.append(found.sort_values(["variable", "statistic", "d"], ignore_index=True))
    assert results[0].equals(results[1])
    observed = found[found.variable == "x"]
    assert observed.std_error.to_numpy() == pytest.approx(observed.naive_std_error.to_numpy())


@pytest.mark.parametrize(
    ("options", "extra", "message"),
    [
        (
            {"variance_method": "bootstrap"},
            {"match_on": "x"},
            "misjudge nearest.*Use 'donor_reuse'",
        ),
        ({"variance_method": "rao_shao"}, {"match_on": "x"}, "misjudge nearest"),
        ({"imputation": "two_stage_impute", "variance_method": "rao_shao"}, {}, "Use 'bootstrap'"),
        ({"imputation": "two_stage_impute"}, {"match_on": "x"}, "no estimator here is valid"),
        ({"imputation": "ratio_impute", "counts": "y"}, {"scale_by": "x"}, "count is biased"),
        (
            {"by": "d", "variance_method": "rao_shao"},
            {"impute": ["y", "d"]},
            "imputed column in by",
        ),
        ({"cluster": "psu"}, {"match_on": "x"}, "no estimator.*a cluster's are not"),
        (
            {"cluster": "psu", "variance_method": "donor_reuse"},
            {},
            "a cluster's are not. Use 'rao_shao'",
        ),
        ({}, {"donor_relation": "select * from s"}, "donor_relation is not supported"),
        ({}, {"impute": ["y", "w"]}, "the design"),
        ({}, {"collapse": None}, "found no donor"),
        ({}, {"donors": "id = (select max(id) from s where y > 0)", "min_donors": 1}, "only one"),
        (
            {"variance_method": "bootstrap"},
            {"donors": "id % 40 = 1", "min_donors": 1},
            "imputed again",
        ),
    ],
)
def test_refusals(db, options, extra, message):
    relation = db.load("s", with_gaps(1))
    with pytest.raises(DuckdeckError, match=message):
        db.frame("estimate", relation, "y", setup=SETUP | extra, **DESIGN, **options)


@pytest.mark.parametrize(
    ("call", "body", "message"),
    [
        ("estimate", "duckdeck.hot_deck(r, id, 'y', max_uses=1)", "no estimator here is valid"),
        ("estimate", "duckdeck.hot_deck(r, id, 'y', donor_relation=s)", "donor_relation is not"),
        ("estimate", "'select * from ' ~ r", "your macro has no column 'imputation_status'"),
        ("multiple_impute", "duckdeck.hot_deck(r, id, 'y')", "drawn independently"),
        ("multiple_impute", "duckdeck.ratio_impute(r, id, 'y', 'x')", "no column 'donor_id'"),
    ],
)
def test_the_analysts_own_macro_is_held_to_the_same_rules(db, call, body, message):
    figures = "totals='y', weight='w', " if call == "estimate" else ""
    code = f"{{% macro own(r, id) %}}{{{{ {body} }}}}{{% endmacro %}}"
    code += f"{{{{ duckdeck.{call}(s, {figures}imputation=own, setup={{'id': 'id'}}) }}}}"
    with pytest.raises(DuckdeckError, match=message):
        db.render(code, s=db.load("s", with_gaps(1)))


def test_copies_are_never_added_up(either_db):
    copies = either_db.table_as("m", "select 1 as y, 1 as w, range % 2 as replicate from range(8)")
    with pytest.raises(DuckdeckError, match="copies would be added up"):
        either_db.frame("estimate", copies, "y", weight="w")


def test_rubins_degrees_of_freedom_stay_within_the_designs(db):
    rows = (
        "select i as y, i % 3 as psu, 5 as w, replicate from range(30) a(i), range(20) b(replicate)"
    )
    found = db.frame("estimate", rows, "y", weight="w", cluster="psu", replicate="replicate")
    assert (found.degrees_of_freedom[0], found.records[0]) == (pytest.approx(2 * 3 / 5), 3)


def test_what_the_standard_error_leaves_out_is_said(db, capsys):
    frame = with_gaps(1)
    db.sql("estimate", db.load("s", frame.assign(a_imputation_status="imputed")), "x", weight="w")
    assert "take imputed values (see a_imputation_status)" in capsys.readouterr().err
    for cells, is_warned in (([], True), (["h"], False)):
        setup = {"id": "id", "impute": "y", "cells": cells}
        found = db.frame("estimate", db.load("s", frame), "y", setup=setup, **DESIGN)
        assert ("donors cross the strata in h" in capsys.readouterr().err) == is_warned
        assert found.records[0] == (frame.y > 0).sum()


def test_improper_multiple_imputation_is_refused(db):
    with pytest.raises(DuckdeckError, match="drawn independently"):
        db.sql("multiple_impute", db.load("s", with_gaps(1)), setup=SETUP)


def test_evaluation_by_hand(either_db):
    db, frame = either_db, with_gaps(5)
    setup = SETUP | {"match_on": "x"}
    options = {"hide": "id % 3 = 0", "weight": "w", "correlate_with": ["x", "c"]}
    [row] = db.frame(
        "evaluate_imputation", db.load("s", frame), setup=setup, **options
    ).itertuples()

    known = frame.dropna().set_index("id", drop=False)
    blanked = db.load("blanked", known.assign(y=known.y.where(known.id % 3 > 0)))
    true = known[known.id % 3 == 0]
    guess, w = db.frame("hot_deck", blanked, **setup).set_index("id").y[true.index], true.w
    changes = {name: guess.corr(true[name]) - true.y.corr(true[name]) for name in "xc"}
    worst = max(changes, key=lambda name: abs(changes[name]))
    assert row[1:] == pytest.approx(
        (
            *("y", len(true), 0, w @ true.y, w @ guess, (w @ guess) / (w @ true.y) - 1),
            w @ (guess - true.y) / (known.w @ known.y),
            np.average((guess - true.y).abs(), weights=w),
            np.average((guess - true.y) ** 2, weights=w) ** 0.5,
            np.average(true.y != 0, weights=w),
            np.average(guess != 0, weights=w),
            max(abs(w @ (guess <= v) - w @ (true.y <= v)) for v in known.y) / w.sum(),
            changes[worst],
            worst,
        )
    )


def test_evaluation_hides_a_share_and_leaves_blank_forms_out(db):
    select = "select range as id, case when range % 2 = 0 then 0 else 7 end as y from range(4000)"
    setup = {"id": "id", "impute": "y", "recipients": "y = 0"}
    found = db.frame("evaluate_imputation", select, setup=setup, hide=0.25)
    assert found.hidden[0] == pytest.approx(500, abs=60)
    assert found.mean_absolute_error[0] == 0

"""benchmarks/banff_agreement.py makes the same comparison with Banff itself."""

from decimal import Decimal
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import duckdeck
from pyengine._errors import DuckdeckError, SqlError


def quantile(values, share):
    return np.quantile(values, share, method="weibull")


def hb_scores(amounts, bases, exponent=0, min_spread=0.05, **_):
    effects = amounts
    if bases is not None:
        ratios = amounts / bases / np.median(amounts / bases)
        effects = np.where(ratios < 1, 1 - 1 / ratios, ratios - 1)
        effects = effects * np.maximum(amounts, bases) ** exponent
    low, middle, high = quantile(effects, [0.25, 0.5, 0.75])
    spreads = np.where(effects < middle, middle - low, high - middle)
    return (effects - middle) / np.maximum(spreads, abs(min_spread * middle))


def gap_scores(amounts, bases, side="both", sigma="mad", start_centile=None, **_):
    x = amounts if bases is None else amounts / bases
    unit = x.std(ddof=1) if sigma == "std" else 1.4826 * np.median(abs(x - np.median(x)))
    start = (75 if side == "both" else 0) if start_centile is None else start_centile
    scores = np.zeros(len(x))
    for sign in {"both": [1, -1], "right": [1], "left": [-1]}[side]:
        steps = np.unique(sign * x)
        widest = 0
        for last, value in pairwise(steps):
            if value > quantile(sign * x, start / 100):
                widest = max(widest, value - last)
                scores[sign * x == value] = sign * widest / unit
    return scores


def businesses(seed):
    rng = np.random.default_rng(seed)
    base = np.round(rng.lognormal(4, 1, 240))
    x = np.round(base * np.exp(0.3 * rng.standard_t(2, 240).clip(-20, 20)), -1)
    x *= rng.choice([1, -1, np.nan], 240, p=[0.9, 0.05, 0.05])
    group = rng.choice([1, 2, 3, np.nan], 240, p=[0.5, 0.3, 0.06, 0.14])
    return pd.DataFrame(
        {"id": range(240), "g": group, "x": x, "base": base, "w": rng.integers(1, 4, 240)}
    )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"side": "left", "weight": "w", "min_spread": 0.9, "skip_zeros": True},
        {"ratio_to": "base", "min_count": 25},
        {"ratio_to": "base", "exponent": 0.4, "side": "right", "weight": "w"},
        {"method": "sigma_gap"},
        {"method": "sigma_gap", "side": "left", "sigma": "std", "weight": "w"},
        {"method": "sigma_gap", "side": "right", "ratio_to": "base", "start_centile": 61},
        {"method": "sigma_gap", "ratio_to": "base", "start_centile": 50, "sigma": "std"},
    ],
    ids=str,
)
def test_flags_and_scores_are_those_of_numpy(db, options):
    frame = businesses(len(str(options)))
    is_gap, is_ratio = "method" in options, "ratio_to" in options
    low, high = (0.31, 0.93) if is_gap else (1.23, 3.17)
    found = db.frame(
        "flag_outliers",
        db.load("t", frame),
        "id",
        "x",
        "g",
        impute_at=high,
        exclude_at=low,
        **options,
    ).set_index("id")
    frame["x"] *= frame.w if "weight" in options else 1
    is_tested = frame.x > 0 if is_ratio else frame.x.notna()
    is_tested &= (frame.x != 0) | ("skip_zeros" not in options)
    frame = frame.assign(flag="skipped", score=np.nan)
    for _, rows in frame[is_tested].groupby("g", dropna=False):
        if len(rows) < options.get("min_count", 5 if is_gap else 3):
            frame.loc[rows.index, "flag"] = "too_few"
            continue
        bases = rows.base.to_numpy() if is_ratio else None
        scores = (gap_scores if is_gap else hb_scores)(rows.x.to_numpy(), bases, **options)
        reach = {"both": abs(scores), "left": -scores, "right": scores}[options.get("side", "both")]
        flags = np.select([reach > high, reach > low], ["impute", "exclude"], "passed")
        frame.loc[rows.index, ["flag", "score"]] = pd.DataFrame(
            {"flag": flags, "score": scores}, index=rows.index
        )
    found = found.sort_index()
    assert found.x_outlier.tolist() == frame.flag.tolist()
    np.testing.assert_allclose(found.x_outlier_score.astype(float), frame.score, atol=1e-9)
    assert found.has_outlier.tolist() == frame.flag.isin(["impute", "exclude"]).tolist()
    assert found.has_outlier.any() and "passed" in set(frame.flag)


def test_a_trend_is_the_ratio_to_the_same_id_in_the_previous_table(either_db):
    frame = businesses(1).assign(h=lambda f: f.id // 7, p=lambda f: f.id % 7, y=lambda f: f.w)
    earlier = frame[["h", "p"]].assign(x=frame.base, y=frame.base)[:9:-1]
    frame.loc[:9, "base"] = np.nan
    table, options = either_db.load("t", frame), {"columns": ["x", "y"], "impute_at": 4}
    trend = either_db.call(
        "flag_outliers", table, ["h", "p"], previous=either_db.load("old", earlier), **options
    )
    assert trend == either_db.call("flag_outliers", table, "id", ratio_to="base", **options)
    assert {"impute", "passed", "skipped"} == {row["y_outlier"] for row in trend.values()}


def test_an_outlier_is_imputed_or_barred_and_the_change_is_noted():
    amounts = [Decimal(n) / 4 for n in (40, 44, 48, 52, 56, 60, 64, 160, 9000)]
    frame = pd.DataFrame({"order": range(9), "Net Income": amounts})
    flagged = duckdeck.flag_outliers(
        duckdeck.track_changes(frame),
        "order",
        "net income",
        impute_at=9,
        exclude_at=1.7,
        blank=True,
    )
    assert flagged["Net Income_outlier"].tolist() == ["passed"] * 7 + ["exclude", "impute"]
    filled = duckdeck.hot_deck(
        flagged.assign(n=range(9)), "order", "Net Income", match_on="n", donors="not has_outlier"
    )
    assert filled["Net Income"].tolist() == [*amounts[:8], Decimal(16)]
    changes = duckdeck.status_table(filled, "order")
    assert changes.method.tolist() == ["flag_outliers: hb", "hot_deck: nearest"]


def test_a_kept_code_and_a_row_outside_where_are_not_judged_or_judged_by(db):
    rows = [(n, 10 + n, None) for n in range(5)] + [(5, 9999, "9999"), (6, 500, None)]
    table = db.table("t", "id int, x int, x_kept_code text", rows)
    found = db.call("flag_outliers", table, "id", "x", impute_at=2, where="id < 6", blank=True)
    assert [(found[n]["x"], found[n]["x_outlier"]) for n in (5, 6)] == [
        (9999, "skipped"),
        (500, "skipped"),
    ]
    assert found[4]["x_outlier_score"] == 2 / 1.5


def test_groups_that_are_thin_or_have_no_spread_are_told():
    frame = pd.DataFrame({"g": [1] * 9 + [2], "x": [0] * 8 + [1, 5]})
    with pytest.warns(duckdeck.DuckdeckWarning) as caught:
        found = duckdeck.flag_outliers(frame, columns="x", by="g", impute_at=5)
    assert found.x_outlier.tolist() == ["passed"] * 8 + ["impute", "too_few"]
    thin, alike = (str(warning.message) for warning in caught)
    assert "fewer than 3" in thin and "skip_zeros" in alike


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"impute_at": None}, "give impute_at, exclude_at or both"),
        ({"exclude_at": 6}, "Swap them"),
        ({"impute_at": "5; --"}, "a number above 0"),
        ({"method": "z"}, "one of hb, sigma_gap"),
        ({"sigma": "std"}, "hb has no sigma"),
        ({"exponent": 0.5}, "exponent is for ratios"),
        ({"method": "sigma_gap", "start_centile": 20}, "from 50 to 100"),
        ({"ratio_to": ["x", "x"]}, "one for each of columns"),
        ({"weight": "w"}, "1 row.s. .* negative or infinite weight"),
        ({"columns": "odd"}, "NaN or infinity"),
        ({"previous": "select 7 as id, 1 as x"}, "an id that previous lacks"),
        ({"previous": "select 1 as id, 1 as x from range(2)"}, "previous have a duplicate id"),
        ({"previous": "select '1' as id, 1 as x"}, "Give them one type"),
    ],
)
def test_bad_input_is_refused(db, options, message):
    table = db.table_as("t", "select 1 as id, 2 as x, -1 as w, 'inf'::double as odd")
    with pytest.raises((DuckdeckError, SqlError), match=message):
        db.call("flag_outliers", table, "id", **{"columns": "x", "impute_at": 5} | options)

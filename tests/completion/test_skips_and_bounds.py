"""Skip patterns, bounds, households, blocks and derived columns hold in every row."""

import random
import warnings
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from surveys import people, with_gaps

import duckdeck
from pyengine._methods.completion.formulas import read_formula
from pyengine._methods.completion.variables import Variable

APPLIES = {"works": "age >= 16", "wages": "works"}


def complete(data, **arguments):
    return duckdeck.complete(data, quiet=True, **arguments)


@pytest.fixture(scope="module")
def survey():
    truth = people(1500)
    truth["works"] = truth.works.mask(truth.age < 16)
    gaps = with_gaps(truth, ["age", "works", "wages", "rent", "height", "region"])
    filled = complete(
        duckdeck.track_changes(gaps),
        id="id",
        applies=APPLIES,
        bounds={"height": (None, "75 + 8 * age")},
        derived={"monthly": "wages / 12"},
        household="home",
        replicates=2,
    )
    twice = np.repeat(truth.index, 2)
    return [each.reset_index(drop=True) for each in (truth.loc[twice], gaps.loc[twice], filled)]


def test_a_question_has_a_value_just_where_its_imputed_filters_say(survey):
    truth, gaps, filled = survey
    assert (filled.works.notna() == (filled.age >= 16)).all()
    assert (filled.wages.notna() == filled.works.fillna(False)).all()
    for name, asked in (("age", gaps.age.isna()), ("works", gaps.works.isna())):
        shares = [
            (rows[name][asked].astype(float).fillna(0) > 0.5).mean() for rows in (truth, filled)
        ]
        assert shares[1] == pytest.approx(shares[0], abs=0.05)


def test_a_reported_answer_predicts_its_filter(survey):
    truth, gaps, filled = survey
    earners = gaps.age.isna() & gaps.wages.notna()
    assert filled.age[earners].corr(truth.age[earners]) > 0.4


def test_bounds_over_the_row_hold_and_every_value_was_reported(survey):
    _, gaps, filled = survey
    assert (filled.height <= 75 + 8 * filled.age).all()
    for name in gaps:
        assert filled[name].dropna().isin(gaps[name].dropna()).all()
        assert filled[name][gaps[name].notna()].equals(gaps[name].dropna())


def test_a_households_columns_are_found_and_get_one_value(survey):
    truth, gaps, filled = survey
    assert (filled.groupby(["home", "replicate"])[["rent", "region"]].nunique() == 1).all(axis=None)
    is_told = gaps.groupby("home").rent.transform("count") > 0
    assert filled.rent[is_told].equals(truth.rent[is_told]) and not is_told.all()


def test_the_list_and_the_status_table_name_each_filled_value_and_its_donor(survey):
    _, gaps, filled = survey
    assert filled.monthly.equals(filled.wages / 12)
    was_filled = (gaps.isna() & filled[gaps.columns].notna()).assign(monthly=lambda x: x.wages)
    listed = was_filled.apply(lambda row: ",".join(row.index[row]), axis=1)
    assert filled.imputed_columns.fillna("").tolist() == listed.tolist()
    status = duckdeck.status_table(filled, ["id", "replicate"])
    assert len(status) == was_filled.sum(axis=None)
    wages = status[status.column == "wages"]
    reported = gaps.drop_duplicates("id").set_index("id").wages
    assert wages.new_value.astype(float).tolist() == reported[wages.donor_id.astype(int)].tolist()


def test_a_row_that_was_not_asked_gives_nothing_and_a_rule_may_bar_others():
    data = pd.DataFrame({"asked": [1] * 40 + [0] * 20, "y": [5, 6, 7, None] * 10 + [99, None] * 10})
    with pytest.warns(
        duckdeck.DuckdeckWarning, match=r"10 row\(s\) have a value of 'y' where it does"
    ):
        filled = complete(data, applies={"y": "asked = 1"}, donors="y != 7")
    assert set(filled.y[3:40:4]) == {5, 6} and filled.y[40:].equals(data.y[40:])


def test_a_skip_pattern_that_nobody_declared_is_warned_of():
    with pytest.warns(duckdeck.DuckdeckWarning, match="values of 'works' no row reports 'wages'"):
        complete(people())


def test_the_one_donor_in_bounds_is_found_and_otherwise_the_bound_stands_in():
    amounts = [Decimal(n) / 4 for n in range(1000)] + [None] * 3
    data = pd.DataFrame({"y": amounts, "low": [None] * 1000 + [100.2, 300.001, 9]})
    data["high"] = [None] * 1000 + [100.3, 400, 8]
    with pytest.warns(duckdeck.DuckdeckWarning) as caught:
        filled = complete(duckdeck.track_changes(data), impute="y", bounds={"y": ("low", "high")})
    assert filled.y[1000:].tolist() == [Decimal("100.25"), Decimal("300.01"), None]
    assert duckdeck.status_table(filled).method.tolist() == ["complete", "complete: bound"]
    said = " ".join(str(warning.message) for warning in caught)
    assert "1 row(s) found no donor for 'y'" in said and "1 row(s) found no donor inside" in said


def test_two_dates_keep_their_order_whichever_is_missing():
    random = np.random.default_rng(1)
    start = pd.Timestamp("2020-01-01") + pd.to_timedelta(random.integers(0, 900, 300), "D")
    truth = pd.DataFrame({"start": start, "end": start + pd.to_timedelta(range(300), "D")})
    filled = complete(with_gaps(truth, truth.columns, 0.25), bounds={"end": ("start", None)})
    assert (filled.start <= filled.end).all()


def test_a_gap_between_two_other_gaps_is_left_room():
    random = np.random.default_rng(3)
    truth = pd.DataFrame(np.sort(random.normal(size=(400, 3))), columns=["a", "b", "c"])
    with warnings.catch_warnings(action="ignore"):
        filled = complete(with_gaps(truth, "abc", 0.35), bounds={"b": ("a", "c")})
    assert ((filled.a <= filled.b) & (filled.b <= filled.c)).all()


def test_a_households_value_goes_only_to_those_asked_and_suits_all_of_their_bounds():
    random, home = np.random.default_rng(4), np.repeat(np.arange(200), 3)
    data = pd.DataFrame({"home": home, "age": random.integers(0, 60, 600)})
    data["rent"] = random.integers(500, 900, 200)[home]
    data["rent"] = data.rent.where((data.age >= 16) & (home >= 40))
    data["cap"] = np.where(home < 20, random.integers(100, 400, 600), 900)
    with pytest.warns(duckdeck.DuckdeckWarning, match="got the nearer bound"):
        filled = complete(
            with_gaps(data, ["age", "rent"], 0.3),
            household="home",
            applies={"rent": "age >= 16"},
            bounds={"rent": (None, "cap")},
            derived={"yearly": "12 * rent"},
        )
    assert (filled.rent.notna() == (filled.age >= 16)).all() and not any(filled.rent > filled.cap)
    assert filled.groupby("home").rent.nunique().max() == 1
    listed = filled.imputed_columns.fillna("").str
    assert listed.contains("yearly").equals(listed.contains("rent"))


def test_a_households_size_predicts():
    home = np.repeat(np.arange(200), np.arange(200) % 4 + 1)
    truth = pd.DataFrame({"home": home, "rent": 300.0 * (home % 4 + 1)})
    filled = complete(truth.assign(rent=truth.rent.mask(home % 5 == 0)), household="home")
    assert filled.drop(columns="imputed_columns").equals(truth)


@pytest.mark.parametrize("low", ["2020-03-01", "'2020-03-01'", date(2020, 3, 1)])
def test_a_date_may_be_bounded_as_it_is_written(low):
    days = pd.DataFrame({"day": [*pd.date_range("2020-01-01", periods=90).date, *[None] * 20]})
    with pytest.warns(duckdeck.DuckdeckWarning, match="by what they or their household reported"):
        assert complete(days, bounds={"day": (low, None)}).day[90:].min() >= date(2020, 3, 1)


def test_a_block_takes_one_donor():
    truth = people(300)[["id", "age", "height", "rent"]]
    gaps = with_gaps(truth, ["height", "rent"], 0.4)
    filled = complete(duckdeck.track_changes(gaps), id="id", blocks=[["height", "rent"]])
    donors = duckdeck.status_table(filled, "id").groupby("id").donor_id
    assert (donors.nunique() == 1).all() and (donors.size() == 2).sum() > 30
    assert filled[truth.columns].notna().all(axis=None)


def test_edits_hold_by_the_choice_of_donor_or_else_by_adjusting_what_was_imputed():
    random = np.random.default_rng(5)
    truth = pd.DataFrame(random.integers(0, 900, (300, 2)), columns=["a", "b"], dtype="Int64")
    truth["total"] = truth.a + truth.b
    truth["gift"] = (truth.total * random.uniform(0, 0.3, 300)).astype("int64")
    gaps = with_gaps(truth, ["a", "b", "gift"], 0.3)
    gaps.loc[0] = 5, 5, 11, None
    edits = {"adds_up": "a + b = total", "cap": "gift <= 0.3 * total"}
    with pytest.warns(duckdeck.DuckdeckWarning, match=r"2 row\(s\) still fail an edit"):
        filled = complete(gaps, edits=edits, bounds={"a": (0, None), "b": (0, None)}, replicates=2)
    assert filled.failed_edits.dropna().to_dict() == {0: "adds_up"}
    filled = filled[filled.replicate == 2][1:]
    assert (filled.a + filled.b == filled.total).all() and (filled[["a", "b"]] >= 0).all(axis=None)
    assert (filled.gift <= 0.3 * filled.total).all() and filled.gift.isin(gaps.gift.dropna()).all()
    assert filled[gaps.columns].where(gaps[1:].notna()).equals(gaps[1:])
    is_adjusted = filled.adjusted_columns.fillna("").str.contains("a")
    assert is_adjusted.any() and filled.a[~is_adjusted].isin(gaps.a.dropna()).all()


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"impute": "wage"}, "Did you mean 'wages'"),
        ({"id": "home"}, "duplicate"),
        ({"id": "id", "impute": "id"}, "cannot be imputed"),
        ({"weight": "wages"}, "weight"),
        ({"applies": {"wages": "age"}}, "must be true or false"),
        ({"applies": {"wages": "age > 1; drop table input"}}, "one SQL expression"),
        ({"applies": {"wages": "age > avg(age)"}}, "only its own row"),
        ({"applies": {"wages": "works", "works": "wages > 0"}}, "in a circle"),
        ({"applies": {"wages": "(" * 3000 + "works" + ")" * 3000}}, "one SQL expression"),
        ({"applies": {"wages": "region = 1"}}, "applies for 'wages' cannot be evaluated"),
        ({"applies": {"wages": 'region = "west"'}}, "text takes single quotes"),
        ({"derived": {"wages": "region"}}, "derived for 'wages' cannot be evaluated"),
        ({"bounds": {"wages": ("region", None)}}, "must be numbers"),
        ({"bounds": {"wages": ("'nan'::double", None)}}, "is NaN in 60 row"),
        ({"bounds": {"wages": (5, 1)}}, "Swap them"),
        ({"bounds": {"region": (0, 1)}}, "needs numbers or dates"),
        ({"kinds": {"region": ["north", "south"]}}, "not in its order"),
        ({"replicates": 0}, "whole number from 1"),
        ({"method": "forest"}, "'linear' or 'trees'"),
        ({"household_columns": "rent"}, "needs household"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(duckdeck.DuckdeckError, match=message):
        complete(people(60), **arguments)


def test_any_text_is_refused_or_comes_back_with_only_its_columns_changed():
    words = [*"ab()'\",;.*+<1 ", "--", "/*", "*/", '"a"', "'a'", " and ", " is null", "é", "\n"]
    columns, draw, read = {name: Variable(1, name, "INTEGER") for name in "ab"}, random.Random(1), 0

    def find(name, label):
        if name not in columns:
            raise duckdeck.DuckdeckError(label)
        return columns[name]

    for _ in range(1500):
        text = "".join(draw.choices(words, k=draw.randint(0, 6)))
        try:
            sql = read_formula(text, "label", find).sql(lambda variable: variable.name)
        except duckdeck.DuckdeckError:
            continue
        read += 1
        assert "".join(sql.replace('"', "").split()) == "".join(
            f"({text})".replace('"', "").split()
        )
    assert read > 50

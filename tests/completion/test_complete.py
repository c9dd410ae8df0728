"""`complete` with no options, as a command, in a project and in scikit-learn."""

import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pandas.testing import assert_frame_equal
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from surveys import MODEL, people, with_gaps

import duckdeck

GAPS = with_gaps(people(300).drop(columns=["works", "wages"]), ["height", "rent"])


def test_awkward_columns_are_filled_in_their_types_or_left_alone_by_name(capsys):
    random, rows = np.random.default_rng(1), 60
    full = pd.DataFrame(
        {
            "order": random.normal(size=rows),
            "Net Income": [Decimal(int(n)) / 100 for n in random.integers(-9999, 99999, rows)],
            "day": pd.date_range("2020-01-01", periods=rows).date,
            "_slot": pd.array(2**60 + random.integers(0, 999, rows), "Int64"),
            "size": pd.Categorical(random.choice([*"sml"], rows), [*"sml"], ordered=True),
            "it's": ["rare", *random.choice(["a'b", "{{ x }}"], rows - 1)],
            "note": [f"A remark, number {n}." for n in range(rows)],
            "same": 1.0,
        }
    ).assign(twin=lambda frame: 2 * frame.order, three=[1, 5.5, 9] + [None] * 57)
    gaps = with_gaps(full, full.columns[:-1]).assign(person_id=range(rows))
    gaps.iloc[7, :-1] = None
    filled = duckdeck.complete(gaps)
    assert filled.dtypes[:-1].equals(gaps.dtypes)
    for name in gaps:
        is_left = name in ("note", "same", "person_id")
        assert (
            filled[name].equals(gaps[name])
            if is_left
            else filled[name].isin(gaps[name].dropna()).all()
        )
    printed = " ".join(capsys.readouterr().out.split())
    for words in ("note (free text", "same (constant", "person_id (an id)", " ordered ", " date "):
        assert words in printed


def test_the_result_hangs_on_the_seed_and_not_on_the_order_or_kind_of_table():
    first = duckdeck.complete(GAPS, "id", seed=3)
    shuffled = GAPS.sample(frac=1, random_state=1)
    assert_frame_equal(duckdeck.complete(shuffled, "id", seed=3).sort_index(), first)
    as_polars = duckdeck.complete(pl.from_pandas(GAPS), "id", seed=3)
    assert as_polars["rent"].to_list() == first.rent.tolist()
    assert not duckdeck.complete(GAPS, "id", seed=4).rent.equals(first.rent)


@pytest.mark.parametrize("rows", [0, 1, 50])
def test_a_table_with_no_gap_comes_back_as_it_was(rows):
    table = people(60).drop(columns="wages").head(rows)
    filled = duckdeck.complete(table)
    assert_frame_equal(filled[table.columns], table)
    assert filled.imputed_columns.isna().all()


def test_a_wide_file_finds_the_few_columns_that_matter(capsys):
    wide = pd.DataFrame(np.random.default_rng(2).normal(size=(300, 70))).add_prefix("c")
    truth = wide.assign(y=wide.c41 + wide.c66)
    gaps = with_gaps(truth, ["y"])
    filled = duckdeck.complete(gaps)
    assert filled.y[gaps.y.isna()].corr(truth.y) > 0.9
    assert "and 14 more" in capsys.readouterr().out
    duckdeck.complete(gaps, predictors={"y": ["c3"]}, neighbours={"y": 2})
    assert capsys.readouterr().out.splitlines()[2].split()[-2:] == ["2", "c3"]


def test_the_command_keeps_the_files_spelling_and_its_codes(project):
    lines = [
        f"{n:03},{n % 7},{'-9' if n == 4 else '' if n % 5 == 0 else f'{n}.50'}" for n in range(40)
    ]
    (source := project.folder / "in.csv").write_text("\n".join(["id,days,pay", *lines, ""]))
    output, status = project.folder / "out.csv", project.folder / "status.csv"
    outcome = project.command(
        *("complete", source, "--output", output, "--status", status, "--id", "id"),
        *("--applies", "pay=days > 0", "--bounds", "pay=10,greatest(days, 30)"),
        *("--null-values", "-9", "--keep-codes", "-9"),
    )
    assert outcome.code == 0 and "40 rows, 6 values imputed" in outcome.text, outcome.text
    for before, after in zip(lines, output.read_text().splitlines()[1:], strict=True):
        _, days, pay, listed = after.split(",")
        if listed:
            assert after.startswith(before) and pay.endswith(".50") and 10 <= float(pay) <= 30
        else:
            assert after == before + "," and bool(pay or days == "0")
    assert len(pd.read_csv(status)) == 6


@pytest.mark.parametrize("among_numbers, is_gap", [("NA", True), ("", False)])
def test_na_in_text_is_a_gap_if_the_files_numbers_spell_theirs_so(tmp_path, among_numbers, is_gap):
    rows = [f"{n or among_numbers},{['NA', 'DE', 'FR'][n % 3]}\n" for n in range(30)]
    (file := tmp_path / "from_r.csv").write_text("".join(["x,country\n", *rows]))
    with pytest.warns(duckdeck.DuckdeckWarning, match="NA"):
        countries = set(duckdeck.complete(file).country)
    assert countries == {"DE", "FR"} if is_gap else "NA" in countries


def test_a_model_gives_the_functions_rows_and_its_estimate_is_told_to_use_replicates(project):
    estimate = "{{ duckdeck.estimate(ref('filled'), means='rent', weight='age') }}"
    files = {"seeds/gaps.csv": GAPS.to_csv(index=False), "models/filled.py": MODEL.format("")}
    built = project.write(files | {"models/means.sql": estimate}).run("build")
    assert "Call complete with replicates=20" in built.text
    rents = [float(rent) for (rent,) in project.query("select rent from filled order by id")]
    assert rents == duckdeck.complete(GAPS, "id").rent.tolist()
    with pytest.raises(duckdeck.DuckdeckError, match="call it with replicates=20"):
        duckdeck.estimate(GAPS, means="rent", weight="age", imputation=duckdeck.complete, setup={})


def test_a_transformer_fills_one_table_from_another_only():
    train, test = GAPS[:200], GAPS[200:].assign(rent=None, height=GAPS.height + 0.05)
    fitted = pickle.loads(pickle.dumps(clone(duckdeck.Completer(id="id", seed=2)).fit(train)))
    filled = fitted.transform(test)
    assert filled.index.equals(test.index) and filled.columns.equals(test.columns)
    assert filled.rent.isin(train.rent.dropna()).all()
    assert filled.height[test.height.isna()].isin(train.height.dropna()).all()


def test_a_transformer_takes_arrays_in_a_pipeline():
    x = np.random.default_rng(3).normal(size=300)
    features = np.column_stack([x, 2 * x, np.ones(300)])
    features[::5, 1:] = np.nan
    pipeline = make_pipeline(duckdeck.Completer(), LinearRegression()).fit(features[:200], x[:200])
    assert pipeline[0].transform(features[200:])[:, 1] == pytest.approx(2 * x[200:], abs=1)
    assert pipeline.score(features[200:], x[200:]) > 0.99

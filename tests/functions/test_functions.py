"""The functions are the macros: the same names, arguments and rows."""

import inspect
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest
from harness import survey

import duckdeck
import pyengine
from pyengine._functions import define
from pyengine._runner.project.macros import package_macros

NO_TABLE = {"ablog", "band", "describe_imputation", "exact_sum", "uniform"}
MACROS = [n for n in package_macros() if not n.startswith(("_", "test_")) and n not in NO_TABLE]
FULL = survey(1).sample(frac=1, random_state=1)
GAPS = FULL.assign(y=FULL.y.where(FULL.id % 4 > 0))
DRAWN = {"impute": "y", "cells": "h", "method": "random"}


@pytest.mark.parametrize("name", MACROS)
def test_every_macro_that_returns_a_table_is_a_function(name):
    macro, function = package_macros()[name], getattr(duckdeck, name)
    parameters = inspect.signature(function).parameters.values()
    # A macro takes none for what it requires, so that it can say so itself.
    assert [(p.name, None if p.default is p.empty else p.default) for p in parameters] == [
        (parameter, default.as_const())
        for parameter, default in zip(macro.parameters, macro.definition.defaults, strict=True)
    ]
    assert all(f"\n    {p.name}: " in function.__doc__ for p in parameters)
    assert name in duckdeck.__all__


def test_all_of_pyengine_is_there():
    assert all(callable(getattr(duckdeck, name)) for name in pyengine.__all__)
    assert set(pyengine.__all__) < set(duckdeck.__all__) < set(dir(duckdeck))


def test_estimate_gives_the_macros_rows_and_takes_a_function_as_the_imputation(db):
    design = {"totals": ["y", "x"], "weight": "w", "strata": ["h"], "by": "d"}
    setup = {"id": "id", "impute": ["y"], "scale_by": "x"}
    expected = db.frame(
        "estimate", db.load("t", GAPS), **design, imputation="ratio_impute", setup=setup
    ).sort_values(["d", "variable"], ignore_index=True)
    found = duckdeck.estimate(GAPS, **design, imputation=duckdeck.ratio_impute, setup=setup)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, check_exact=True)


def test_without_an_id_rows_are_numbered_from_1():
    numbered = GAPS.assign(n=range(1, 81))
    copies = duckdeck.multiple_impute(GAPS, setup=DRAWN, replicates=2)
    expected = duckdeck.multiple_impute(numbered, setup=DRAWN | {"id": "n"}, replicates=2)
    pd.testing.assert_frame_equal(copies, expected.drop(columns="n"))
    assert copies.index.tolist() == GAPS.index.repeat(2).tolist()
    assert copies.replicate.tolist() == [1, 2] * 80
    filled = copies.dropna(subset="donor_id")
    assert filled.y.tolist() == GAPS.y.iloc[filled.donor_id - 1].tolist()
    assert "id" not in DRAWN


def test_matches_by_number_and_by_id_are_not_confused():
    frame = pd.DataFrame({"id": [3, 1, 2], "x": [1, 2, 9], "y": [5, None, 7]})
    rules = {"y": "donor.y + 1"}
    matches = duckdeck.match_donors(frame, recipients="y is null", match_on="x")
    assert duckdeck.apply_rules(frame, matches, rules=rules).y.tolist() == [5, 6, 7]
    with pytest.raises(duckdeck.DuckdeckError, match="leave the id out"):
        duckdeck.apply_rules(frame, matches, "id", rules)
    with pytest.raises(duckdeck.DuckdeckError, match="give apply_rules the same id"):
        duckdeck.apply_rules(frame, matches.drop(columns="by_row_number"), rules=rules)
    with pytest.raises(duckdeck.DuckdeckError, match="in another order"):
        duckdeck.apply_rules(frame.iloc[[1, 0, 2]], matches, rules=rules)


def test_decimal_objects_may_grow():
    frame = pd.DataFrame({"x": [10, 20, 90], "y": [Decimal("200.50"), Decimal("400.25"), None]})
    assert duckdeck.ratio_impute(frame, impute="y", scale_by="x").y[2] == Decimal("1802.25")


def test_an_order_of_categories_that_is_not_heeded_is_told():
    months = ["Jan", "Feb", "Mar"]
    frame = pd.DataFrame({"m": pd.Categorical(months, months, ordered=True), "y": [1, 2, None]})
    with pytest.warns(duckdeck.DuckdeckWarning, match="'m' is sorted as text"):
        duckdeck.hot_deck(frame, impute="y", match_on="m", method="previous")


def test_a_mask_is_refused_briefly():
    with pytest.raises(duckdeck.DuckdeckError, match="SQL condition in quotes") as caught:
        duckdeck.hot_deck(GAPS, impute="y", recipients=GAPS.y.isna())
    assert len(str(caught.value)) < 200


def test_a_sample_keeps_its_rows_order_and_index():
    with pytest.warns(duckdeck.DuckdeckWarning, match="certain") as caught:
        sample = duckdeck.weighted_sample(FULL, "id", "w", size=40)
    assert caught[0].filename == __file__
    assert len(sample) == 40
    pd.testing.assert_frame_equal(sample[FULL.columns], FULL[FULL.id.isin(sample.id)])


def test_tables_pass_from_one_function_to_the_next():
    steps = duckdeck.search_graph(FULL, ["c", "h"]).steps
    for cliques in ([["c"]], steps.assign(cliques='[["c"]]')):
        tables = duckdeck.clique_tables(FULL, "h", cliques, "w")
    sample = FULL.drop(columns="h")
    weights = duckdeck.area_weights(sample, tables, "id", "w", "h")
    # With the sample as its own population, each area gets its own weight back.
    assert weights.groupby("h").w.sum().tolist() == pytest.approx(
        FULL.groupby("h").w.sum().tolist()
    )
    assert weights[["id", "h"]].values.tolist() == sorted(weights[["id", "h"]].values.tolist())


def test_a_macros_warning_is_pythons_and_is_not_printed(capsys):
    with pytest.warns(duckdeck.DuckdeckWarning, match="take imputed values"):
        found = duckdeck.estimate(FULL.assign(imputation_status="imputed"), "y", weight="w")
    assert found.estimate[0] == pytest.approx(FULL.y @ FULL.w)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: duckdeck.hot_deck([1], impute="y"), "or a file's path, not list"),
        (lambda: duckdeck.hot_deck("absent.csv", impute="y"), "no file absent.csv"),
        (lambda: duckdeck.hot_deck(GAPS[["x", "y"]], impute="nothing"), "It has: x, y.$"),
        (lambda: duckdeck.estimate(GAPS, "y", imputation=len), "one of duckdeck's own"),
        (lambda: duckdeck.wide_weights(GAPS, None, "w", "h"), "needs an id"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(duckdeck.DuckdeckError, match=message):
        call()


def test_the_estimate_command_counts_the_imputation(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    GAPS.to_csv("a.csv", index=False)
    words = ("estimate", "a.csv", "--totals", "y", "--weight", "w", "--strata", "h")
    outcome = project.command(*words)
    assert (outcome.code, outcome.out) == (1, "")
    assert "20 row(s) have a null" in outcome.err
    setup = "{impute: y, cells: h, method: random}"
    assert project.command(*words, "--setup", setup, "-o", "out.parquet").code == 0
    expected = duckdeck.estimate(GAPS, "y", weight="w", strata="h", setup=DRAWN)
    pd.testing.assert_frame_equal(pd.read_parquet("out.parquet"), expected, check_dtype=False)
    assert expected.std_error[0] > expected.naive_std_error[0]


def test_a_function_becomes_a_command_by_its_signature(project, monkeypatch):
    monkeypatch.chdir(project.write({"a.csv": "x,y\n1,2.0\n3,\n"}).folder)
    monkeypatch.setattr(define, "_commands", dict(define.commands()))
    define.command("ratio", "fill by ratios", fills=True)(duckdeck.ratio_impute)
    outcome = project.command("ratio", "a.csv", "--impute", "y", "--scale-by", "x", "-o", "b.csv")
    assert outcome.out == "Wrote b.csv: 1 observed, 1 imputed, 0 no_donor.\n"
    assert (project.folder / "b.csv").read_text().splitlines()[2] == "3,6.0,imputed"


@pytest.mark.parametrize(
    ("header", "id", "status"),
    [
        ("a,b,y", ["--id", "a,b"], ["a,b,column", "1,1.10,y,1,hot_deck: deck,,5,1/1.1"]),
        ("a,b,y", ["--id", "a", "--id", "b"], ["a,b,column", "1,1.10,y,1,hot_deck: deck,,5,1/1.1"]),
        ('a,"a,b",y', ["--id", "a,b"], ['"a,b",column', "1.10,y,1,hot_deck: deck,,5,1.1"]),
        ("a,b,y", [], ["row_number,column", "2,y,1,hot_deck: deck,,5,1"]),
    ],
)
def test_impute_writes_the_status_table_beside_the_same_output(
    project, monkeypatch, header, id, status
):
    monkeypatch.chdir(project.write({"a.csv": f"{header}\n1,1.1,5\n1,1.10,\n"}).folder)
    words = ("impute", "a.csv", *id, "--impute", "y", "-o", "b.csv", "--status")
    assert "would overwrite the input" in project.command(*words, "a.csv").err
    assert "the same file" in project.command(*words, "./b.csv").err
    assert project.command(*words, "c.csv").code == 0
    assert Path("b.csv").read_text().splitlines() == [
        f"{header},donor_id,imputation_status",
        "1,1.1,5,,observed",
        f"1,1.10,5,{status[1].split(',')[-1]},imputed",
    ]
    assert Path("c.csv").read_text().splitlines() == [
        f"{status[0]},step,method,old_value,new_value,donor_id",
        status[1],
    ]


def test_steps_add_up_to_one_status_table_even_through_a_file(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    frame = pd.DataFrame({"id": [2, 1], "x": [None, 3], "y": [None, 4]})
    duckdeck.hot_deck(duckdeck.track_changes(frame), "id", "x").to_csv("a.csv", index=False)
    words = ("impute", "a.csv", "--id", "id", "--impute", "y", "-o", "b.csv", "--status", "c.xlsx")
    assert "1 observed, 1 imputed" in project.command(*words).out
    for status in (pd.read_excel("c.xlsx"), duckdeck.status_table("b.csv", "id")):
        assert status[["id", "column", "step"]].values.tolist() == [[2, "x", 1], [2, "y", 2]]

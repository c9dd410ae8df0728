"""Codes that say why a value is missing: named when they become null, and kept on request."""

from datetime import date
from math import inf

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pytest
from files.office import statistical, workbook

from pyengine import DuckdeckError

SURVEY = {
    "id": [1.0, 2, 3, 4, 97],
    "age": [97.0, 30, 40, 50, 60],
    "income": [500.0, 97, 99, 97, None],
    "rent": [-1.0, 8, 8, -2, 8],
    "job": ["a", "ZZ", "b", "b", "b"],
}
DECLARED = {
    "missing_ranges": {"income": [97, 99], "rent": [{"lo": -inf, "hi": -1}], "job": ["ZZ"]},
    "variable_value_labels": {"income": {97: "Not applicable", 99: "Refused"}},
}


@pytest.fixture
def survey(tmp_path):
    return statistical(tmp_path / "a.sav", SURVEY, **DECLARED)


def columns(found):
    return dict(zip(found.types, map(list, zip(*found.rows, strict=True)), strict=True))


def test_codes_that_become_null_are_named(read, survey):
    found = read(survey)
    assert columns(found)["income"] == [500, None, None, None, None]
    assert found.said.splitlines()[1:] == [
        "  income: 97 'Not applicable' (2), 99 'Refused' (1)",
        "  rent: -2 (1), -1 (1)",
        "  job: ZZ (1)",
    ]
    assert "keep_codes" in found.said


def test_a_code_is_kept_only_where_it_is_declared(read, survey):
    found = read(survey, keep_codes=[97.0, "-2", "ZZ"])
    assert columns(found) == SURVEY | {
        "income": [500, 97, None, 97, None],
        "rent": [None, 8, 8, -2, 8],
        "income_kept_code": [None, "97.0", None, "97.0", None],
        "rent_kept_code": [None, None, None, "-2", None],
        "job_kept_code": [None, "ZZ", None, None, None],
    }
    assert found.said.splitlines()[1:] == ["  income: 99 'Refused' (1)", "  rent: -1 (1)"]
    assert list(read(survey, keep_codes=["AGE=97"]).types)[5:] == ["age_kept_code"]
    assert "in no column that declares it" in read(survey, keep_codes=[30]).said


def test_a_portable_file_declares_codes_too(read, tmp_path):
    text = statistical(tmp_path / "a.por", {"X": [5.0, 97]}).read_text().replace("\n", "")
    # The record 8 gives a missing value, in base 30.
    text = text.replace("5/8/2/5/8/2/", "5/8/2/5/8/2/837/")
    lines = "".join(f"{text[n : n + 80]:Z<80}\r\n" for n in range(0, len(text), 80))
    assert read(lines, "a.por", keep_codes=[97]).rows == [(5, None), (97, "97")]
    assert "X: 97 (1)" in read(lines, "a.por").said


def test_codes_in_a_column_of_dates(read, tmp_path):
    never, day = 265_621_593_600, 13_928_544_000
    path = statistical(
        tmp_path / "a.sav",
        {"x": [float(day), -1, never]},
        variable_format={"x": "DATE11"},
        missing_ranges={"x": [-1, never]},
        variable_value_labels={"x": {never: "Never"}},
    )
    assert "x: -1 (1), 9999-12-31 'Never' (1)" in read(path).said
    kept = [(date(2024, 2, 29), None), (None, "-1"), (date.max, "9999-12-31")]
    assert read(path, keep_codes=[-1, date.max]).rows == kept
    assert read("x\n2024-02-29\n-1\n9999-12-31", keep_codes=[-1, date.max]).rows == kept


def with_letters(path):
    """The values 7, .a, ., .z and 9."""
    if path.suffix == ".csv":
        path.write_text("id,x\n1,7\n2,.a\n3,.\n4,.Z\n5,9")
    elif path.suffix == ".xlsx":
        workbook(path, [["id", "x"], *enumerate([7, ".a", None, ".z", 9], start=1)])
    elif path.suffix == ".dta":
        frame = pd.DataFrame({"id": range(1, 6), "x": np.int32([7, 1001, 1000, 1026, 9])})
        frame.to_stata(
            path, write_index=False, version=118, value_labels={"x": {1001: "Not asked"}}
        )
        content = path.read_bytes()
        for n in (0, 1, 26):
            content = content.replace(*(np.int32(m + n).tobytes() for m in (1000, 2_147_483_621)))
        path.write_bytes(content)
    else:
        content = statistical(path, {"id": range(1, 6), "x": [7, 17, None, 18, 9]}).read_bytes()
        for number, letter in ((b"\x42\x11", b"A\0"), (b"\x42\x12", b"Z\0")):
            content = content.replace(number + bytes(6), letter + bytes(6))
        path.write_bytes(content)
    return path


@pytest.mark.parametrize("ending", ["dta", "xpt", "csv", "xlsx"])
def test_letter_codes(read, tmp_path, ending):
    path = with_letters(tmp_path / f"a.{ending}")
    found = read(path)
    assert columns(found)["x"] == [7, None, None, None, 9]
    label = " 'not asked'" if ending == "dta" else ""
    assert f".a{label} (1)" in found.said.lower() and ".z (1)" in found.said.lower()
    found = read(path, keep_codes=[".a"], null_values=[".z"])
    assert columns(found)["x"] == [7, None, None, None, 9]
    assert (columns(found)["x_kept_code"], found.said) == ([None, ".a", None, None, None], "")


def test_a_file_that_declares_nothing(read):
    text = "age;income;note\n97;10,50;c\n30;97,00;b\n40;A;b\n50;97.000,00;b"
    found = read(text, keep_codes=["income=97", "A"])
    assert columns(found)["income"] == [10.5, 97, None, 97_000]
    assert columns(found)["income_kept_code"] == [None, "97", "A", None]
    assert (len(found.types), found.said) == (4, "")
    assert "kept as a code in 2 columns" in read(text, keep_codes=[97, "A"]).said
    assert "79 is in no column" in read(text, keep_codes=[79]).said
    assert "30 is not in 'income'" in read(text, keep_codes=["income=30"]).said
    assert read("x\n97\nNA", keep_codes=[97]).rows == [(97, "97"), (None, None)]
    both = read("a,b\n97,97", null_values=[97], keep_codes=["b=97"])
    assert both.rows == [(None, 97, "97")]
    assert read("x\n1\n');--", keep_codes=["');--"]).rows == [(1, None), (None, "');--")]


@pytest.mark.parametrize("codes", [["=97"], ["income="], {"income": [97]}, [True]])
def test_codes_that_are_badly_given(read, codes):
    with pytest.raises(DuckdeckError, match=r"keep_codes must be.*income=97"):
        read("x\n1", keep_codes=codes)


def test_a_wide_file_names_every_code_in_few_lines(read):
    text = ",".join(f"x{n}" for n in range(30)) + "\n" + ",".join([".a"] * 30) + "\n1" + ",1" * 29
    assert read(text).said.splitlines()[20:] == ["  x19: .a (1)", "  other columns: .a (10)"]


def impute(project, source, output, *options):
    output = project.folder / output
    outcome = project.command("impute", source, "--id", "id", "-o", output, *options)
    assert outcome.code == 0, outcome.text
    if output.suffix == ".xlsx":
        return list(openpyxl.load_workbook(output).active.values), outcome
    if output.suffix == ".csv":
        return output.read_text().splitlines(), outcome
    table = duckdb.read_parquet(str(output))
    return [tuple(table.columns), *table.fetchall()], outcome


def test_impute_neither_fills_nor_gives_a_kept_code(project, survey):
    options = ("--impute", "income", "--match-on", "age")
    rows, outcome = impute(project, survey, "out.csv", *options, "--keep-codes", "97")
    assert rows == [
        "id,age,income,rent,job,donor_id,imputation_status",
        "1,97,500,-1,a,,observed",
        "2,30,97,8,ZZ,,observed",
        "3,40,500,8,b,1,imputed",
        "4,50,97,-2,b,,observed",
        "97,60,500,8,b,1,imputed",
    ]
    assert "income: 97 'Not applicable' (2)" in outcome.out
    for name in ("out.parquet", "out.xlsx"):
        typed, _ = impute(project, survey, name, *options, "--keep-codes", "97")
        assert [",".join(str(value or "") for value in row) for row in typed] == rows
        assert typed[2][2] == 97

    rows, outcome = impute(project, survey, "out.csv", *options)
    assert rows[1:3] == ["1,97,500,,a,,observed", "2,30,500,8,,1,imputed"]
    assert "--keep-codes '97'" in outcome.err


@pytest.mark.parametrize("ending", ["dta", "csv"])
def test_impute_writes_a_letter_code_where_the_format_has_room(project, ending):
    source = with_letters(project.folder / f"a.{ending}")
    options = ("--impute", "x", "--match-on", "id", "--donors", "x = 7", "--keep-codes", ".a")
    rows, _ = impute(project, source, "out.csv", *options)
    assert [row.split(",")[1] for row in rows] == ["x", "7", ".a", "7", "7", "9"]
    rows, _ = impute(project, source, "out.xlsx", *options)
    assert rows[0] == ("id", "x", "donor_id", "imputation_status")
    assert [row[1] for row in rows[1:]] == [7, ".a", 7, 7, 9]
    rows, _ = impute(project, source, "out.parquet", *options)
    assert rows[0][1:3] == ("x", "x_kept_code")
    assert [row[1:3] for row in rows[1:4]] == [(7, None), (None, ".a"), (7, None)]
    again = ("--impute", "x", "--prefix", "again_", "--keep-codes", "9")
    rows, _ = impute(project, project.folder / "out.parquet", "again.parquet", *again)
    assert (rows[2][1:3], rows[5][1:3]) == ((None, ".a"), (9, "9"))


def test_impute_hands_on_the_letter_codes_of_other_columns(project):
    source = with_letters(project.folder / "a.dta")
    project.write({"b.csv": "id,y,x\n97,1,.b\n2,97,5\n3,,.c"})
    options = ("--impute", "y", "--keep-codes", "97")
    rows, outcome = impute(project, project.folder / "b.csv", "out.parquet", *options)
    assert [row[:4] for row in rows] == [
        ("id", "y", "x", "x_kept_code"),
        (97, 1, None, ".b"),
        (2, 97, 5, None),
        (3, 1, None, ".c"),
    ]
    assert "2 columns" not in outcome.err
    words = ("--id", "id", "--impute", "x", "-o", project.folder / "c.csv", "--keep-codes", "xx=.a")
    assert "Did you mean 'x'" in project.command("impute", source, *words).err


def test_impute_may_fill_only_the_nulls_of_its_recipients(project):
    project.write({"a.csv": "id,x,y\n1,1,2\n2,5,"})
    options = ("--impute", "x,y", "--recipients", "id = 2", "--keep-observed")
    assert impute(project, project.folder / "a.csv", "out.csv", *options)[0][2] == "2,5,2,1,imputed"


def test_seeds_and_sources_keep_codes(project):
    project.write(
        {
            "seeds/s.csv": "id,x\n1,5\n2,97\n3,",
            "seeds/s.yml": "seeds: [{name: s, config: {keep_codes: [x=97]}}]",
            "models/s.yml": """
                sources:
                  - name: office
                    tables: [{name: t, meta: {external_location: a.parquet, keep_codes: [97]}}]
            """,
            "models/a.sql": "{{ duckdeck.hot_deck(ref('s'), id='id', impute=['x']) }}",
            "models/b.sql": "{{ duckdeck.hot_deck(source('office', 't'), id='id', impute=['x']) }}",
        }
    )
    duckdb.read_csv(str(project.folder / "seeds/s.csv")).write_parquet(
        f"{project.folder}/a.parquet"
    )
    assert "x: 97 (1)" in project.run("build").err
    for model in "ab":
        rows = project.query(f"select x, x_kept_code from {model} order by id")
        assert rows == [(5, None), (97, "97"), (5, None)]

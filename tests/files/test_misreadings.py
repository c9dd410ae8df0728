"""Files that invite a wrong number: each gives the right one, a warning or a refusal."""

import stat
from decimal import Decimal

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from pyengine import DuckdeckError


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("id,x\n1,-99.00\n2,5.50\n3,-99.01", [None, 5.5, -99.01]),
        ("id;x\n1;(99,00)\n2;5,50\n3;-99.000,00", [None, 5.5, -99000]),
        ("id,x\n1,-099\n2,007", ["-099", "007"]),
    ],
)
def test_a_null_value_is_a_number_however_it_is_spelt(read, text, values):
    assert [row[1] for row in read(text, null_values=["-99"]).rows] == values


@pytest.mark.parametrize("ending", ["parquet", "dta"])
def test_null_values_hold_in_typed_files(read, tmp_path, ending):
    frame = pd.DataFrame({"n": [-99, 5], "x": np.float32([-99.9, 0.5]), "s": ["?", "a"]})
    path = tmp_path / f"data.{ending}"
    if ending == "dta":
        frame.to_stata(path, write_index=False)
    else:
        duckdb.from_df(frame).write_parquet(str(path))
    rows = read(path, null_values=["-99", "-99.9", "?"]).rows
    assert rows == [(None, None, None), (5, 0.5, "a")]


def test_a_stata_float_is_what_stata_shows(read, tmp_path):
    frame = pd.DataFrame({"x": np.float32([1234.56, 123456792])})
    frame.to_stata(tmp_path / "a.dta", write_index=False)
    assert read(tmp_path / "a.dta").rows == [(1234.56,), (123456792,)]


@pytest.mark.parametrize(
    "last", ["Total;30,00 €;4", "Total;3\u00a0000;4", "Total 2024;30;NA", "Insgesamt;All;4"]
)
def test_totals_in_any_dress_are_refused(read, last):
    with pytest.raises(DuckdeckError, match="looks like totals"):
        read(f"id;x;y\nA;10;1\n{last}")


def test_a_firm_called_total_is_a_record(read):
    assert len(read("name,town,x\nAcme,Bath,1\nTotal Energy,Hull,2").rows) == 2


@pytest.mark.parametrize(
    "text",
    [
        "nace\tx\n47.11\t41.000\n10.71\t900",
        "answers\tx\n1,2\t41,000\n3\t950",
    ],
)
def test_a_decimal_mark_that_only_another_column_settles_is_pointed_out(read, text):
    assert "'x' has values like" in read(text).said


@pytest.mark.parametrize("values", [[":", ":", "8.5"], ["..", "..", "3"], ["1 200", "x", "3 000"]])
def test_marks_among_numbers_are_pointed_out(read, values):
    assert "mixes numbers" in read("id,x\n" + "\n".join(f"1,{value}" for value in values)).said


@pytest.mark.parametrize(
    ("value", "sql_type"),
    [("123456789012345679", "double"), ("1234567.89", "float"), ("2024-01-02 10:30", "date")],
)
def test_a_declared_type_may_lose_nothing(read, value, sql_type):
    with pytest.raises(DuckdeckError, match="do not fit"):
        read(f"x\n{value}", column_types={"x": sql_type})


def test_a_declared_type_that_loses_nothing_is_taken(read):
    types = {"a": "double", "b": "float", "c": "date"}
    found = read("a,b,c\n3000.2500000000001,0.1,2024-01-02 00:00", column_types=types)
    assert list(found.types.values()) == ["DOUBLE", "FLOAT", "DATE"]


def test_cents_that_a_double_would_lose_are_kept(read):
    assert read("x\n99999999999999.99").rows == [(Decimal("99999999999999.99"),)]


def test_codes_that_look_like_powers_of_ten_are_pointed_out(read):
    assert "If they are codes" in read("code\n11E2\n1100").said


def test_options_that_can_do_nothing_are_named(read):
    assert "sheet does not apply" in read("x\n1", sheet="a").said
    with pytest.raises(DuckdeckError, match="leaves none"):
        read("x\n1\n2", footer_rows=10)


def test_a_placeholder_for_a_formulas_result_is_no_zero(read, tmp_path):
    for name, results in (("bare.xlsx", [0, 0]), ("given.xlsx", [0, 2])):
        with xlsxwriter.Workbook(tmp_path / name) as book:
            sheet = book.add_worksheet()
            sheet.write(0, 0, "x")
            for row, result in enumerate(results, start=1):
                sheet.write_formula(row, 0, f"={row * 2 - 2}", None, result)
    with pytest.raises(DuckdeckError, match="A2 has never been calculated"):
        read(tmp_path / "bare.xlsx")
    assert read(tmp_path / "given.xlsx").rows == [(0,), (2,)]


def test_a_sheets_padded_formats_and_numbers_stored_as_text(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["a", "b", "c", "d"])
    book.active.append([501, 501, 501, "1.200"])
    for place, shown_as in zip("ABC", ["00000;@", "[$-409]00000", r"000\-00\-0000"], strict=True):
        book.active[f"{place}2"].number_format = shown_as
    book.save(tmp_path / "a.xlsx")
    found = read(tmp_path / "a.xlsx")
    assert found.rows == [("00501", "00501", "000000501", 1.2)]
    assert "stored as text" in found.said


def with_source(project, location, files, more=""):
    table = f"{{name: t, config: {{external_location: '{location}'{more}}}}}"
    view = "{{ config(materialized='view') }} select * from {{ source('s', 't') }}"
    models = {"models/s.yml": f"sources: [{{name: s, tables: [{table}]}}]"}
    return project.write(files | models | ({} if more else {"models/v.sql": view}))


@pytest.mark.parametrize(
    ("files", "code", "message"),
    [
        ({"a.csv": "id,x\nA,1\nTotal,1", "b.csv": "id,x\nB,1"}, 1, "a.csv: the last row"),
        ({"a.csv": "id,x\nA,1", "b.CSV": "id,x\nB,1"}, 1, "would leave out data/b.CSV"),
        ({"a.csv": "id\tx\nA\t1.200", "b.csv": "id\tx\nB\t1200.5"}, 0, "set `decimal_mark"),
        ({"a.csv": "id,x\nA,03/04/2024", "b.csv": "id,x\nB,25/04/2024"}, 0, "set `date_format"),
    ],
)
def test_each_file_of_a_folder_is_looked_at(project, files, code, message):
    with_source(project, "data", {f"data/{name}": text for name, text in files.items()})
    assert message in project.run("build", expect=code).err


def test_a_view_does_not_round_a_parquet_file_that_came_after_the_build(project):
    folder = with_source(project, project.folder / "data", {"data/notes.md": ""}).folder / "data"
    duckdb.sql("select 1 as x").write_parquet(str(folder / "a.parquet"))
    project.run("build")
    duckdb.sql("select 10.6e0 as x").write_parquet(str(folder / "b.parquet"))
    try:
        assert project.query("select x from v order by 1") == [(1,), (10.6,)]
    except duckdb.BinderException as error:
        assert "view were altered" in str(error)


def test_clean_keeps_a_sources_files(project):
    with_source(project, "data/a.csv", {"data/a.csv": "x\n1"})
    project.write({"dbt_project.yml": "name: shop\nclean-targets: [target, data]"})
    assert "a.csv with it" in project.run("clean", expect=2).err


@pytest.mark.parametrize(
    ("location", "more", "written"),
    [("data/a.csv", ", enabled: false", "data/a.csv"), ("data", "", "data/deep/new.csv")],
)
def test_a_model_writes_no_file_of_a_source(project, location, more, written):
    model = f"{{{{ config(materialized='external', location='{written}') }}}} select 2 as x"
    with_source(project, location, {"data/a.csv": "x\n1", "models/m.sql": model}, more)
    assert "another location" in project.run("build", expect=2).err
    assert [path.read_text() for path in project.folder.rglob("*.csv")] == ["x\n1"]


def test_impute_takes_negative_marks_and_fractional_donors_and_keeps_the_outputs_mode(project):
    files = {"a.csv": "id,x\n1,1\n2,-98", "b.csv": "id,x\n3,2.75", "out.csv": "old"}
    rows, donors, output = (project.write(files).folder / name for name in files)
    output.chmod(0o600)
    words = ["--id", "id", "--impute", "x", "--null-values", "-99,-98", "--donor-relation", donors]
    assert project.command("impute", rows, *words, "-o", output).code == 0
    assert output.read_text().split()[1:] == ["1,1,,observed", "2,2.75,3,imputed"]
    assert stat.S_IMODE(output.stat().st_mode) == 0o600

"""Excel, SAS, Stata and SPSS files, read and written."""

import sys
from datetime import date, datetime

import duckdb
import openpyxl
import pandas as pd
import pytest
import xlwt
from files.office import statistical, workbook

from pyengine import DuckdeckError

NAMES = ["id", "zip", "amount", "filed", "name"]
ROWS = [
    (1, "00501", 0.125, date(2024, 2, 5), "Peña"),
    (2, "94110", None, date(2024, 11, 25), None),
    (3, "94110", -1200.0, None, "Lee"),
]
TYPES = dict(zip(NAMES, ["BIGINT", "VARCHAR", "DOUBLE", "DATE", "VARCHAR"], strict=True))
STORED = [[n, int(code), *rest] for n, code, *rest in ROWS]


def pad_zips(sheet):
    for cell in sheet["B"]:
        cell.number_format = "00000"


def test_a_sheet_gives_what_excel_shows(read, tmp_path):
    path = workbook(tmp_path / "a.xlsx", [["Returns"], [], NAMES, *STORED], pad_zips)
    found = read(path, header_row=3)
    assert (found.types, found.rows, found.said) == (TYPES, ROWS, "")
    assert read(path, decimal_mark=",").rows == ROWS


def test_an_old_workbook(read, tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for line, row in enumerate([NAMES, *STORED]):
        for place, value in enumerate(row):
            shown_as = {1: "00000", 3: "YYYY-MM-DD"}.get(place, "General")
            sheet.write(line, place, value, xlwt.easyxf(num_format_str=shown_as))
    book.save(tmp_path / "a.xls")
    found = read(tmp_path / "a.xls")
    assert (found.types, found.rows, found.said) == (TYPES, ROWS, "")


def test_a_sheet_must_be_chosen_among_several(read, tmp_path):
    def add_sheets(sheet):
        sheet.parent.create_sheet("Empty")
        sheet.parent.create_sheet("2023").append(["b"])

    path = workbook(tmp_path / "a.xlsx", [["a"], [1]], add_sheets)
    with pytest.raises(DuckdeckError, match=r"several sheets.*'2023'"):
        read(path)
    with pytest.raises(DuckdeckError, match="Did you mean 'Sheet'"):
        read(path, sheet="Shet")
    assert list(read(path, sheet=2023).types) == ["b"]


def test_what_a_sheet_hides_is_pointed_out(read, tmp_path):
    path = tmp_path / "a.xlsx"
    with pytest.raises(DuckdeckError, match="formula in B2 has never been calculated"):
        read(workbook(path, [["a", "b"], [1, "=A2*2"]]))
    assert "'#DIV/0!'" in read(workbook(path, [["a"], [1], ["#DIV/0!"]])).said
    assert "keeps only 15" in read(workbook(path, [["a"], [1.23456789012346e17]])).said
    merged = workbook(path, [["a", "b"], ["x", 1], [None, 2]], lambda s: s.merge_cells("A2:A3"))
    assert "rows 2 to 3 are merged" in read(merged).said


@pytest.mark.parametrize(("ending", "padded"), [("xpt", "Z5"), ("dta", "%05.0f"), ("sav", "N5")])
def test_sas_stata_and_spss(read, tmp_path, ending, padded):
    frame = pd.DataFrame(STORED, columns=NAMES).astype({"id": float, "zip": float})
    found = read(statistical(tmp_path / f"a.{ending}", frame, variable_format={"zip": padded}))
    assert (found.types, found.rows, found.said) == (TYPES, ROWS, "")


def test_spss_missing_codes_are_null_and_labels_stay_codes(read, tmp_path):
    frame = pd.DataFrame({"status": [1.0, -9, 2]})
    labels = {"status": {1: "single", 2: "joint"}}
    named = {"missing_ranges": {"status": [-9]}, "variable_value_labels": labels}
    path = statistical(tmp_path / "a.sav", frame, **named)
    assert read(path).rows == [(1,), (None,), (2,)]
    assert read(path, null_values=["2"]).rows == [(1,), (None,), (None,)]


@pytest.mark.parametrize("ending", ["xlsx", "xls", "sas7bdat", "xpt", "dta", "sav", "parquet"])
def test_a_damaged_file_is_named(read, ending):
    with pytest.raises(DuckdeckError, match=f"Cannot read .*a.{ending}"):
        read(b"PK damaged" * 200, f"a.{ending}")


def test_a_missing_library_names_the_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(DuckdeckError, match=r"pip install '.\[files\]'"):
        read(b"", "a.dta")


def impute(project, source, output, *options):
    words = ("--id", "id", "--impute", "amount", "-o", project.folder / output, *options)
    outcome = project.command("impute", project.folder / source, *words)
    assert outcome.code == 0, outcome.text
    return project.folder / output


def test_every_format_picks_the_same_donors(project):
    frame = pd.DataFrame(
        {"id": range(60), "amount": [n * 1.5 if n % 3 else None for n in range(60)]}
    )
    frame.to_csv(project.folder / "a.csv", index=False)
    frame.to_csv(project.folder / "a.txt", index=False, sep=";", decimal=",")
    workbook(
        project.folder / "a.xlsx",
        [list(frame), *frame.astype(object).where(frame.notna(), None).values.tolist()],
    )
    statistical(project.folder / "a.xpt", frame.astype(float))
    expected = pd.read_csv(impute(project, "a.csv", "out.csv"))
    assert expected.amount.notna().all()
    for ending in ("txt", "xlsx", "xpt"):
        pd.testing.assert_frame_equal(
            pd.read_csv(impute(project, f"a.{ending}", "out.csv.gz")), expected
        )


def test_a_written_workbook_changes_no_value_and_holds_no_formula(project):
    texts = ["=1+1", "@SUM(A1)", "http://example.invalid", "<r><t>x</t></r>", "{=A1}", "007"]
    duckdb.execute(
        f"""copy (
            select 123456789012345670 + n as id, case when n > 1 then 0.1e0 + 0.2e0 end as amount,
                note as "=note", timestamp '2024-02-05 13:00' as seen, date '1899-01-01' as born
            from unnest(?) with ordinality as notes (note, n)
        ) to '{project.folder / "a.parquet"}'""",
        [texts],
    )
    sheet = openpyxl.load_workbook(impute(project, "a.parquet", "out.xlsx")).active
    assert "f" not in {cell.data_type for row in sheet for cell in row}
    assert [cell.value for cell in sheet["C"]] == ["=note", *texts]
    first = [cell.value for cell in sheet[2]]
    assert first[:5] == [
        "123456789012345671",
        0.1 + 0.2,
        "=1+1",
        datetime(2024, 2, 5, 13),
        "1899-01-01",
    ]
    assert first[5].startswith("12345678901234567")


def test_rows_that_do_not_fit_a_sheet_are_refused(project):
    duckdb.execute(f"copy (select range as id from range(1048576)) to '{project.folder}/a.parquet'")
    words = ("--id", "id", "--impute", "id", "-o", project.folder / "out.xlsx")
    assert (
        "holds 1,048,575 rows"
        in project.command("impute", project.folder / "a.parquet", *words).err
    )
    assert not (project.folder / "out.xlsx").exists()


def test_a_workbook_as_a_seed_and_as_a_source(project):
    project.write(
        {
            "seeds/notes.txt": "no table",
            "models/s.yml": """
                sources:
                  - name: office
                    tables: [{name: t, meta: {external_location: a.xlsx, header_row: 2}}]
            """,
            "models/v.sql": "{{ config(materialized='view') }} from {{ source('office', 't') }}",
            "models/total.sql": "select sum(n) as n from {{ ref('v') }}",
        }
    )
    workbook(project.folder / "seeds/rates.xlsx", [["rate"], [0.5]])
    workbook(project.folder / "a.xlsx", [["Title"], ["n"], [7]])
    assert "7" in project.run("show", "-s", "v").out
    project.run("build")
    assert project.query("from rates, v, total") == [(0.5, 7, 7)]
    assert "main__files" in (project.folder / "target/compiled/shop/models/v.sql").read_text()

    workbook(project.folder / "a.xlsx", [["Title"], ["n"], [8]])
    project.write({"tests/fails.sql": "from {{ ref('total') }}"}).run("build", expect=1)
    assert project.query("from v, total") == [(7, 7)]
    project.run("run", "-s", "total")
    assert project.query("from v, total") == [(8, 8)]

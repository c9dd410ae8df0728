"""Seeds and `duckdeck impute`, which share one CSV reader."""

from datetime import date
from decimal import Decimal

import duckdb
import pytest


@pytest.mark.parametrize(
    ("values", "sql_type", "first"),
    [
        (["1", "NA", ".", ".a", " 2 "], "BIGINT", 1),
        (["123456789012345678", "1"], "BIGINT", 123456789012345678),
        (["1234567890123456789012", "1"], "VARCHAR", "1234567890123456789012"),
        (["1", "02"], "VARCHAR", "1"),
        (["1"] * 30_000 + ["1.5"], "DOUBLE", 1.0),
        (["1e3", "-.5"], "DOUBLE", 1000.0),
        (["2020-02-29"], "DATE", date(2020, 2, 29)),
        (["01/02/2020"], "VARCHAR", "01/02/2020"),
        (["TRUE", "false"], "BOOLEAN", True),
        (["NA", "EU"], "VARCHAR", "NA"),
        (['"a,""b"""'], "VARCHAR", 'a,"b"'),
    ],
)
def test_a_seeds_types_come_from_all_of_its_rows(project, values, sql_type, first):
    project.write({"seeds/s.csv": "\ufeffNet Income\n" + "\n".join(values)}).run("seed")
    assert project.query('select typeof("Net Income"), * from s limit 1') == [(sql_type, first)]
    assert project.query("select count(*) from s") == [(len(values),)]


def seed_with(project, text, column_types):
    settings = f"name: shop\nseeds: {{shop: {{s: {{+column_types: {column_types}}}}}}}"
    return project.write({"seeds/s.csv": text, "dbt_project.yml": settings})


def test_column_types(project):
    seed_with(project, "a,b\n1,1.5\n", "{A: text, b: 'decimal(9,2)'}").run("seed")
    assert project.query("from s") == [("1", Decimal("1.50"))]


@pytest.mark.parametrize(
    ("text", "column_types", "message"),
    [
        ("a\n1.5\n", "{a: int}", "such as '1.5', do not fit INTEGER"),
        ("a\n1.505\n", "{a: 'decimal(9,2)'}", "do not fit DECIMAL(9,2)"),
        ("a\nx\n", "{a: date}", "do not fit DATE"),
        ("a\n1\n", "{a: 'int); drop table x; --'}", "unknown type"),
        ("amount\n1\n", "{amont: int}", "Did you mean 'amount'"),
    ],
)
def test_a_seed_that_cannot_be_read_exactly_is_an_error(project, text, column_types, message):
    assert message in seed_with(project, text, column_types).run("seed", expect=1).err


SURVEY = """id,state,Net Income,total,rate,note
009,06,10.50,100,1,"a, b"
002,06,NA,200,1.50,{{ 1 + 1 }}
005,36,,50,2e0,NA
001,06,99.00,900,3,
"""


@pytest.fixture
def impute(project, monkeypatch):
    monkeypatch.chdir(project.write({"in[1].csv": SURVEY, "in1.csv": "decoy\n"}).folder)

    def run(*options, file="in[1].csv", output="out.csv"):
        return project.command(
            "impute", file, "--id", "id", "--impute", "Net Income", "-o", output, *options
        )

    return run


def test_impute_changes_only_what_it_fills(project, impute):
    outcome = impute("--cells", "state", "--match-on", "total", "--scale-by", "total")
    assert (project.folder / "out.csv").read_text().splitlines() == [
        "id,state,Net Income,total,rate,note,donor_id,imputation_status",
        '009,06,10.50,100,1,"a, b",,observed',
        "002,06,21.00,200,1.50,{{ 1 + 1 }},009,imputed",
        "005,36,,50,2e0,NA,,no_donor",
        "001,06,99.00,900,3,,,observed",
    ]
    assert "2 observed, 1 imputed, 1 no_donor" in outcome.out
    assert outcome.err.split()[-2:] == ["36", "1"]


def test_impute_reads_and_writes_parquet(impute):
    options = ["--cells", "state", "--collapse", "", "--match-on", "total"]
    assert (
        impute(*options, "--recipients", "false", "--prefix", "x_", output="in.parquet").code == 0
    )
    assert impute(*options, file="in.parquet", output="out.parquet").code == 0
    assert duckdb.sql("""select id, "Net Income", donor_id from 'out.parquet'""").fetchall() == [
        ("009", Decimal("10.50"), None),
        ("002", Decimal("10.50"), "009"),
        ("005", Decimal("10.50"), "009"),
        ("001", Decimal("99.00"), None),
    ]


def test_impute_takes_donors_from_another_file(project, impute):
    project.write({"prior.csv": "id,Net Income\nold,7.25\n"})
    assert "2 imputed" in impute("--donor-relation", "prior.csv").out
    assert (project.folder / "out.csv").read_text().count("7.25") == 2


@pytest.mark.parametrize(
    ("options", "arguments", "message"),
    [
        ([], {"output": "in[1].csv"}, "would overwrite the input"),
        ([], {"output": "out.xls"}, "must end in"),
        ([], {"output": "nowhere/out.csv"}, "no folder"),
        ([], {"file": "absent.csv"}, "no file absent.csv"),
        ([], {"file": "broken.parquet"}, "Cannot read broken.parquet"),
        ([], {"file": "twice.csv"}, "duplicate id"),
        (["--scale-by", "total"], {"file": "commas.csv"}, "values like '1.200,5'"),
        (["--cells", "stat"], {}, "Did you mean 'state'"),
        (["--donors", "totl > 0"], {}, "totl"),
        (["--donors", "true); drop table input; --"], {}, "one SQL condition"),
    ],
)
def test_impute_fails_cleanly(project, impute, options, arguments, message):
    project.write(
        {
            "broken.parquet": "no",
            "twice.csv": "id,Net Income\n1,1\n1,\n",
            "commas.csv": 'id,Net Income,total\n1,5,1\n2,"1.200,5",1\n3,,2\n',
        }
    )
    before = {path: path.read_bytes() for path in project.folder.iterdir()}
    outcome = impute(*options, **arguments)
    assert outcome.code != 0
    assert message in outcome.err
    assert {path: path.read_bytes() for path in project.folder.iterdir()} == before


@pytest.mark.parametrize(
    ("values", "doubt"),
    [
        (['"9,000.5"', '"10,00"'], "amounts like '10,00'"),
        (["5%"], "percentages like '5%'"),
        (["2/5/2024"], "dates like '2/5/2024'"),
        (["5", "7", "Inf"], "mixes numbers with values like 'Inf'"),
        (["east", "NULL"], "its 'NULL' is a value"),
        (["east", "East"], "differ only in case"),
    ],
)
def test_text_that_was_probably_meant_otherwise_is_pointed_out(project, impute, values, doubt):
    text = "id,Net Income,t\n" + "".join(f"{n},1,{value}\n" for n, value in enumerate(values))
    assert doubt in seed_with(project, text, "{}").run("seed").err
    assert not seed_with(project, text, "{t: text}").run("seed").err
    outcome = impute("--match-on", "t", "--method", "previous", file="seeds/s.csv")
    assert doubt in outcome.err
    assert outcome.code == (0 if "case" in doubt else 2)


def test_impute_keeps_ids_and_donors_values_as_they_are(project, impute):
    project.write(
        {
            "now.csv": "id,Net Income,kind\n1.1,2.50,\n1.10,,\n",
            "prior.csv": "id,Net Income,kind\n7.10,5.1234,farm\n",
        }
    )
    assert impute("--impute", "kind", "--donor-relation", "prior.csv", file="now.csv").code == 0
    assert (project.folder / "out.csv").read_text().splitlines()[1:] == [
        "1.1,2.50,farm,7.10,imputed",
        "1.10,5.1234,farm,7.10,imputed",
    ]


def test_a_view_over_csv_files_shows_them_as_the_last_build_read_them(project):
    project.write(
        {
            "data/a.csv": "id, n\n1,NA\n",
            "data/b.csv": "id, n\n2,5\n",
            "models/s.yml": """
                sources: [{name: s, tables: [{name: t, meta: {external_location: data/*.csv}}]}]
            """,
            "models/v.sql": "{{ config(materialized='view') }} from {{ source('s', 't') }}",
        }
    ).run("build")
    project.write({"data/a.csv": "id,n\n1,1.6\n,\n", "data/c.csv": "id,n\n3,8\n"})
    assert project.query("from v order by id") == [(1, None), (2, 5)]
    project.run("build")
    assert project.query("from v order by id") == [(1, 1.6), (2, 5), (3, 8)]


def test_impute_writes_formatted_numbers_plainly(project, impute):
    text = "ID;Net Income;total\n1;1.200,50 €;(2.000)\n2;NA;-4.000\nSumme;1.200,50;-6.000\n"
    (project.folder / "de.csv").write_bytes(text.encode("cp1252"))
    options = ["--scale-by", "total"]
    for needed in (["--encoding", "cp1252"], ["--footer-rows", "1"]):
        assert " ".join(needed) in impute(*options, file="de.csv").err
        options += needed
    assert impute(*options, file="de.csv").code == 0
    assert (project.folder / "out.csv").read_text().splitlines()[1:] == [
        "1,1200.50,-2000,,observed",
        "2,2401.00,-4000,1,imputed",
    ]


def test_impute_does_not_merge_the_codes_1_1_and_1_10(project, impute):
    project.write({"a.csv": "id,Net Income,industry\n1,5,1.1\n2,,1.10\n"})
    assert "both 1.1 and 1.10" in impute("--cells", "industry", file="a.csv").err
    as_text = impute("--cells", "industry", "--column-types", "industry=text", file="a.csv")
    assert "1 no_donor" in as_text.out


@pytest.mark.parametrize("theirs", ["1", "AK"])
def test_keys_that_cannot_match_between_two_files_are_reported(project, impute, theirs):
    project.write(
        {
            "now.csv": "id,Net Income,state\n1,,01\n",
            "prior.csv": f"id,Net Income,state\n1,5,1\n2,6,{theirs}\n",
        }
    )
    options = ("--cells", "state", "--collapse", "", "--donor-relation", "prior.csv")
    outcome = impute(*options, file="now.csv")
    assert outcome.code != 0
    assert "state" in outcome.err and "01" in outcome.err

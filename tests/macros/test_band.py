from datetime import date

import pytest
from harness import REPOSITORY

from pyengine._errors import DuckdeckError


def band(db, value, edges):
    return db.database.value(f"select {db.sql('band', 'x', edges)} from (select {value} as x)")


def test_classes_are_closed_on_the_right(db):
    values = [-5, 0, 0.01, 10000, 10000.01, "null", "'inf'::double"]
    assert [band(db, value, [0, 10000]) for value in values] == [1, 1, 2, 2, 3, None, 3]


def test_dates(db):
    edges = [date(2020, 6, 30), "2020-12-31"]
    days = ["2020-06-30", "2020-07-01", "2021-01-01"]
    assert [band(db, f"date '{day}'", edges) for day in days] == [1, 2, 3]


def test_nan_is_in_no_class(db):
    with pytest.raises(DuckdeckError, match="x is NaN"):
        band(db, "'nan'::double", [1])


@pytest.mark.parametrize("edges", [[], 5, "1,2", [2, 1], [1, 1], [1, None], ["1"], [float("nan")]])
def test_bad_edges(db, edges):
    with pytest.raises(DuckdeckError, match="edge"):
        band(db, 1, edges)


def paper_bands(db, **values):
    file = str(REPOSITORY / "seeds/state_weights/state_bands.csv")
    bands = db.table_as("bands", f"from '{file}'")
    row = dict.fromkeys(["agi", "state_local_tax", "real_estate_tax", "mortgage_interest"], 0)
    row |= {"age": 40, "filing_status": 1, "exemptions": 1} | values
    select = "select " + ", ".join(f"{value} as {name}" for name, value in row.items())
    return db.rows(db.sql("apply_bands", select, bands))[0]


@pytest.mark.parametrize(
    ("source", "variable", "categories"),
    [
        ("agi", "agi_band", {-5: 1, 0: 1, 10000: 2, 10000.5: 3, 5000001: 14, "null::int": None}),
        ("age", "age_band", {32: 1, 33: 2, 65: 3, 66: 4}),
        ("filing_status", "family_type", {1: 1, 4: 2, 2: 3, 3: 4}),
        ("state_local_tax", "state_tax_band", {0: 1, 1522: 2, 2672: 3, 4402: 4, 4403: 5}),
        ("real_estate_tax", "real_estate_band", {0: 1, 1232: 2, 9407: 3, 9408: 4}),
        ("mortgage_interest", "mortgage_band", {0: 1, 6382: 2, 9150: 3, 13316: 4, 13317: 5}),
    ],
)
def test_fisher_and_lins_tables(db, source, variable, categories):
    assert {v: paper_bands(db, **{source: v})[variable] for v in categories} == categories


def test_values_outside_the_bands_and_overlapping_bands_are_refused(db):
    with pytest.raises(DuckdeckError, match="filing_status has a value in no band"):
        paper_bands(db, filing_status=5)
    with pytest.raises(DuckdeckError, match=r'1 row.* hold NaN or infinity in "agi"'):
        paper_bands(db, agi="'nan'::double")
    db.database.execute("update bands set above = 30 where variable = 'age_band' and category = 2")
    with pytest.raises(DuckdeckError, match="'age_band' go wrong at category 2"):
        db.sql("apply_bands", "select 1 as age", db.relation("bands"))


def test_a_float_on_an_edge_and_infinite_limits(db):
    columns = "variable text, source_column text, category int, above double, up_to double"
    bands = db.table("bands", columns, [("b", "x", 1, "-inf", 0.1), ("b", "x", 2, 0.1, "inf")])
    assert db.frame("apply_bands", "select cast(0.1 as float) as x", bands).b[0] == 1

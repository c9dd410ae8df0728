"""In a Python model on Spark, a function works there."""

import pytest
import surveys

import duckdeck

pytestmark = pytest.mark.spark

GAPS = "from (values (1, 9, null), (2, 1, 10), (3, 8, 80), (4, 2, null)) as t (id, x, y)"
MODEL = """
import duckdeck

def model(dbt, session):
    filled = duckdeck.hot_deck(dbt.ref("gaps"), {id}, "y", match_on="x")
    assert filled.to_spark().count() == 4
    return filled
"""


def test_a_function_keeps_the_rows_in_spark_and_needs_an_id(shop):
    shop.write({"models/gaps.sql": GAPS, "models/filled.py": MODEL.format(id="'id'")})
    shop.run("build", "--select", "+filled")
    shown = shop.run("show", "--inline", "select sum(id * y) as s from {{ ref('filled') }}").text
    assert shown.split()[-1] == "380"
    shop.write({"models/filled.py": MODEL.format(id=None)})
    assert "Name an id" in shop.run("build", "--select", "filled", expect=1).text


def test_complete_draws_the_same_values_as_on_duckdb(shop):
    people = surveys.people(240).drop(columns="height")
    gaps = surveys.with_gaps(people, ["works", "region", "rent"])
    gaps.loc[::7, "wages"] = None
    arguments = {
        "applies": {"wages": "works"},
        "bounds": {"rent": (None, "200 + 20 * age")},
        "household": "home",
        "replicates": 2,
        "sweeps": 1,
    }
    model = surveys.MODEL.format(f"**{arguments}")
    shop.write({"seeds/gaps.csv": gaps.to_csv(index=False), "models/filled.py": model})
    shop.run("build", "--select", "+filled")
    query = (
        "select sum(id * replicate * (coalesce(wages, 0) + floor(rent))), "
        "sum(id * replicate * instr('nsew', substr(region, 1, 1))), "
        "sum(id * length(imputed_columns)) from {{ ref('filled') }}"
    )
    with pytest.warns(duckdeck.DuckdeckWarning):
        local = duckdeck.complete(gaps, "id", **arguments)
    times = local.id * local.replicate
    assert [float(word) for word in shop.run("show", "--inline", query).text.split()[-3:]] == [
        (times * (local.wages.fillna(0) + local.rent // 1)).sum(),
        (times * local.region.str[0].map(" nsew".index)).sum(),
        (local.id * local.imputed_columns.str.len()).sum(),
    ]

"""In a Python model on Spark, a function works there."""

import pytest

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

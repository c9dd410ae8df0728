"""repair, in a Python model on Spark, gives DuckDB's rows."""

import duckdb
import pytest
from twin import assert_same_rows, shared_spark

import duckdeck

pytestmark = pytest.mark.spark

RECORDS = """
select id, a, b::decimal(12, 2) as b, total::double as total
from (values
    (1, 60, 40, 100), (2, 30, null, 80), (3, null, null, 100), (4, null, null, 70)
) as t (id, a, b, total)
"""
# Known causes have a test of their own.
OPTIONS = {"edits": {"sum": "a + b = total", "signs": "a >= 0 and b >= 0"}, "causes": []}
MODEL = f"""
import duckdeck

def model(dbt, session):
    return duckdeck.repair(dbt.ref("records"), "id", **{OPTIONS!r})
"""


def test_every_step_gives_what_it_does_in_duckdb(shop):
    shop.write({"models/records.sql": RECORDS, "models/repaired.py": MODEL})
    shop.run("build", "--select", "+repaired")
    expected = duckdeck.repair(duckdb.sql(RECORDS), "id", **OPTIONS).fetchall()
    assert [row[4] for row in expected] == ["passed", "deduced", "imputed", "adjusted"]
    spark = shared_spark()
    spark.begin_node()
    assert_same_rows(expected, spark.query(f"from {shop.schema}.repaired").values)

import duckdb
import pytest
from twin import assert_same_rows, shared_spark

import duckdeck

pytestmark = pytest.mark.spark

RECORDS = """
select id, a, b::decimal(12, 2) as b, total::double as total, cost, profit, usual
from (values
    (1, 60, 40, 100, 70, 30, 90), (2, 60, 40, 100000, 70, 30, null), (3, 60, 40, 100, -70, 30, 90),
    (4, 100, 40, 60, 70, 30, 90), (5, 60, 40.01, 100, 70, 30, 90), (6, 60, 45, 100, null, 30, 90),
    (7, 60000, 40000, 100000, 70000, 30000, 90)
) as t (id, a, b, total, cost, profit, usual)
"""
OPTIONS = {
    "edits": {"sum": "a + b = total", "net": "total - cost = profit", "low": "least(a, b) >= 0"},
    "reference": {"total": "usual"},
}
MODEL = f"""
import duckdeck

def model(dbt, session):
    return duckdeck.correct_known_errors(dbt.ref("records"), "id", **{OPTIONS!r})
"""


def test_each_cause_is_corrected_as_in_duckdb(shop):
    shop.write({"models/records.sql": RECORDS, "models/corrected.py": MODEL})
    shop.run("build", "--select", "+corrected")
    expected = duckdeck.correct_known_errors(duckdb.sql(RECORDS), "id", **OPTIONS).fetchall()
    assert sum(row[-1] is not None for row in expected) == 5
    spark = shared_spark()
    spark.begin_node()
    assert_same_rows(expected, spark.query(f"from {shop.schema}.corrected").values)

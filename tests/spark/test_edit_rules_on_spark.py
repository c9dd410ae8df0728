"""Python models locate and deduce in Spark, from a seed of rules, as DuckDB does."""

import pytest

import duckdeck

pytestmark = pytest.mark.spark

RULES = """name,check
adds_up,a + b = total
sign,b >= 0
large,kind = 'x' or total <= 50
"""
RECORDS = """id,a,b,total,kind
1,60,40.5,1000.5,x
2,60,,100.25,
3,60,45,100,x
4,60,45,100,x
5,60,40,100,x
"""
MODEL = """
import duckdeck

def model(dbt, session):
    return duckdeck.{}(dbt.ref("records"), "id", dbt.ref("rules"){})
"""


def test_the_same_rows_as_in_duckdb(shop):
    seeds = {"seeds/rules.csv": RULES, "seeds/records.csv": RECORDS}
    shop.write(seeds)
    shop.write({"models/located.py": MODEL.format("locate_errors", ", {'b': 'id / 3'}")})
    shop.write({"models/filled.py": MODEL.format("deduce", "")})
    shop.run("build", "--select", "+located", "+filled")
    rules, records = (shop.folder / name for name in seeds)
    with pytest.warns(duckdeck.DuckdeckWarning, match="cannot pass"):
        filled = duckdeck.deduce(records, "id", rules)
    located = duckdeck.locate_errors(records, "id", rules, {"b": "id / 3"})
    for name, expected in {"located": located, "filled": filled}.items():
        query = f"from {{{{ ref('{name}') }}}} order by all"
        shown = shop.run("show", "--inline", query, "--limit", "-1").text.strip().splitlines()[2:]
        assert [line.split() for line in shown] == expected.astype(str).values.tolist()

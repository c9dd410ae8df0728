"""Spark rounds as DuckDB does, to the last bit."""

import math

import pandas as pd
import pytest
from harness import Sandbox
from near_ties import exactly_rounded, near_ties
from twin import Twin

from pyengine._errors import SqlError

pytestmark = pytest.mark.spark

PLACES = (0, 1, 2, 12, 22, 23, -2)
EDGES = [1.115, 0.49999999999999994, 5e-324, 1.7e308, 2.0**63, -(2.0**63), 9e37, 255.5, 0.0]
TYPES = ("decimal(9, 1)", "decimal(18, 2)", "decimal(38, 12)", "int", "bigint", "hugeint")


@pytest.fixture(scope="module")
def twin():
    values = [value for places in PLACES for value in near_ties(places, most_digits=26)]
    texts = [*map(repr, [*values, *EDGES, math.nan, math.inf]), None]
    database = Twin()
    with database.registered(pd.DataFrame({"id": range(len(texts)), "text": texts})) as rows:
        numbers = "text::double as x, try_cast(text::double as float) as f"
        database.execute(f"create table ties as select id, {numbers} from ({rows})")
    return database


def test_near_ties_fall_the_same_way(twin):
    expressions = [
        *(f"round({name}, {places})" for name in "xf" for places in PLACES),
        *(f"try_cast({name} as {type})" for name in "xf" for type in TYPES),
        *("round(round(x, 2), 1)", "try_cast(x as float)", "try_cast(abs(x) as utinyint)"),
        *("try_cast(x as decimal(38, 12))::double", "round(try_cast(x as decimal(38, 3)), 2)"),
        "case when abs(x) < 1e25 then x::decimal(38, 12) end",
    ]
    sql = f"select {', '.join(expressions)} from ties order by id"
    ours, theirs = twin.session.execute(sql).fetchall(), twin.on_spark(sql)[0].values
    for n, expression in enumerate(expressions):
        pairs = [(first[n], second[n]) for first, second in zip(ours, theirs, strict=True)]
        assert not [(a, b) for a, b in pairs if a != b and str(a) != str(b)], expression


def test_constants_and_aggregates_are_rounded_alike(twin):
    total = Sandbox().sql("exact_sum", "x")
    sql = f"select round(1.115::double, 2), round({total}, 2), {total} from ties where abs(x) < 1e9"
    assert twin.on_spark(sql)[0].values == twin.session.execute(sql).fetchall()


def test_the_macros_rounding_is_that_of_exact_arithmetic(twin):
    sql = f"select x, {Sandbox().sql('_round', 'x', 12)} from ties where abs(x) < 1000"
    rows = twin.on_spark(sql)[0].values
    assert len(rows) > 500 and all(rounded == exactly_rounded(x, 12) for x, rounded in rows)


@pytest.mark.parametrize("cast", ["255.5e0::utinyint", "1e300::float", f"{2**63}e0::bigint"])
def test_an_overflow_stops_the_query(twin, cast):
    number, type = cast.split("::")
    with pytest.raises(SqlError, match="out of range"):
        twin.on_spark(f"select x::{type} is null from (values ({number})) as t (x)")

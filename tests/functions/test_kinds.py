"""Each kind of table comes back as itself, with its order and types."""

import subprocess
import sys
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from polars.testing import assert_frame_equal

import duckdeck

# Each second row lacks everything, and is nearest to the row before it.
AGI = [90, 91, 10, 11]
COLUMNS = {
    "big": pa.array([2**64 - 1, None, 2**55 + 1, None], pa.uint64()),
    "small": pa.array([0.1, None, -0.0, None], pa.float32()),
    "money": pa.array([Decimal("12345678901234567.89"), None, Decimal("2.20"), None]),
    "Net Tax": pa.array(["é", None, "", None]),
    "day": pa.array([date(2020, 1, 1), None, date(1800, 1, 1), None]),
    "moment": pa.array([1, None, 2, None], pa.timestamp("ns", "Europe/Paris")),
    "span": pa.array([1, None, 2, None], pa.duration("ns")),
    "kind": pa.array(["z", None, "a", None]).dictionary_encode(),
    "flag": pa.array([True, None, False, None]),
}
TABLE = pa.table({"id": [4, 3, 2, 1], "agi": AGI, "odd": [np.nan, None, np.inf, 1.0], **COLUMNS})
FILLED = pa.table({name: TABLE[name].take([0, 0, 2, 2]) for name in COLUMNS})
SETUP = {"impute": list(COLUMNS), "match_on": "agi"}


def test_an_arrow_table_keeps_its_schema():
    table = TABLE.replace_schema_metadata({"source": "synthetic"})
    filled = duckdeck.hot_deck(table, "id", **SETUP)
    assert filled.select(table.column_names).schema.equals(table.schema, check_metadata=True)
    assert filled.select(list(COLUMNS)).to_pandas().equals(FILLED.to_pandas())
    assert filled["odd"].is_null().to_pylist() == [False, True, False, False]
    assert filled["donor_id"].to_pylist() == [None, 4, None, 2]


def test_a_lazy_polars_frame_keeps_its_schema():
    def as_polars(table):
        return pl.from_arrow(table).cast({"kind": pl.Enum(["z", "a", "unused"])})

    frame = as_polars(TABLE).with_columns(nothing=None, huge=pl.lit(2**100, pl.Int128))
    filled = duckdeck.hot_deck(frame.lazy(), **SETUP).collect()
    expected = frame.with_columns(as_polars(FILLED))
    assert_frame_equal(filled[frame.columns], expected, check_exact=True)
    assert filled["donor_id"].to_list() == [None, 1, None, 3]


@pytest.mark.parametrize("types", [None, pd.ArrowDtype])
def test_a_pandas_frame_keeps_its_index_and_dtypes(types):
    index = pd.MultiIndex.from_arrays([list("xxyz"), [1, 1, 2, 0]], names=["a", "b"])
    frame, filled = (t.to_pandas(types_mapper=types).set_axis(index) for t in (TABLE, FILLED))
    if not types:
        filled = filled.astype(frame.dtypes[list(COLUMNS)])
    found = duckdeck.hot_deck(frame, ["agi", "id"], **SETUP)
    assert found.donor_id.dropna().tolist() == ["90/4", "10/2"]
    pd.testing.assert_frame_equal(found[frame.columns], frame.assign(**filled), check_exact=True)


def test_a_relation_comes_back_on_its_own_connection():
    connection = duckdb.connect()
    connection.execute(
        f"""create table t as select * from (values
            (2, {2**100}::hugeint, 'z'::enum('z', 'a'), uuid(), [1], 'nan'::double, now()),
            (1, null, null, null, null, null, now())) as t(id, h, e, u, l, x, moment)"""
    )
    given = connection.table("t")
    filled = duckdeck.hot_deck(given, "id", ["h", "e", "u"])
    assert filled.types[:-2] == given.types
    assert filled.select("id, h, e, l, isnan(x)").fetchall() == [
        (2, 2**100, "z", [1], True),
        (1, 2**100, "z", None, None),
    ]
    assert filled.join(given, "id, moment").count("*").fetchall() == [(2,)]
    assert connection.sql("show all tables").select("name").fetchall() == [("t",)]


def test_values_that_were_computed_take_their_columns_type():
    moment = datetime(2020, 1, 1, tzinfo=UTC)
    given = {"n": 1, "money": Decimal("1.10"), "day": date(2020, 1, 1), "moment": moment}
    table = pa.Table.from_pylist([given | {"span": timedelta(1), "kind": "a"}] * 2)
    table = table.set_column(5, "kind", table["kind"].dictionary_encode())
    correct = {"n": "null", "money": "money * 2", "day": "day + 1", "span": "span * 2"}
    correct |= {"moment": "moment + interval 1 hour"}
    expected = {"n": None, "money": Decimal("2.20"), "day": date(2020, 1, 2), "kind": "a"}
    expected |= {"moment": moment + timedelta(hours=1), "span": timedelta(2)}
    for frame in (table, pl.from_arrow(table), table.to_pandas()):
        edited = duckdeck.apply_edits(frame, {"e": {"check": "n is null", "correct": correct}})
        assert pa.table(edited).select(table.column_names).to_pylist() == [expected] * 2


def test_kinds_may_be_mixed_and_a_file_takes_options(tmp_path):
    (path := tmp_path / "a.csv").write_text("zip;x;y\n7;2,50;1\n7;;3\n")
    file = duckdeck.File(path, column_types={"zip": "text"})
    filled = duckdeck.hot_deck(file, impute="x", scale_by="y")
    assert (filled.zip.tolist(), filled.x.tolist(), filled.x.dtype) == (
        ["7"] * 2,
        [2.5, 7.5],
        float,
    )

    frame = pd.DataFrame({"kind": pd.Categorical(["a", None])})
    filled = duckdeck.hot_deck(frame, impute="kind", donor_relation=pl.DataFrame({"kind": ["b"]}))
    assert filled.kind.tolist() == list(filled.kind.cat.categories) == ["a", "b"]

    path.write_text("x\n1\n2\nunknown\n")
    with pytest.raises(duckdeck.DuckdeckError, match=r"File\(path, null_values=\['unknown'\]\)"):
        duckdeck.hot_deck(str(path), impute="x")


def test_the_numerics_take_every_kind(tmp_path):
    frame = pl.DataFrame({"x": [1, 2, 3, 4], "y": [3, 5, 7, 10]})
    frame.write_csv(tmp_path / "a.csv")
    slope, intercept = np.polyfit(frame["x"], frame["y"], 1)
    for table in (frame.lazy(), frame.to_arrow(), tmp_path / "a.csv"):
        fit = duckdeck.fit_linear(table, "y", "x")
        assert fit.estimate.tolist() == pytest.approx([intercept, slope])


def test_the_import_is_light_and_no_kind_but_arrow_needs_pyarrow():
    code = """
import sys, duckdeck
assert not {"duckdb", "jinja2", "numpy", "pandas"} & set(sys.modules)
sys.modules["pyarrow"] = None
import duckdb, polars
for table in (polars.DataFrame({"x": [1]}), duckdb.sql("select 1 as x")):
    assert duckdeck.apply_edits(table, {"e": "x > 0"}).shape == (1, 3)
"""
    subprocess.run([sys.executable, "-c", code], check=True)

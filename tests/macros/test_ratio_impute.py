import numpy as np
import pandas as pd
import pytest

from pyengine._errors import DuckdeckError

COLUMNS = "id int, cell text, x double, w double, y double"


def fill(db, rows, columns=COLUMNS, **arguments):
    found = db.call("ratio_impute", db.table("t", columns, rows), "id", "y", "x", **arguments)
    return {key: (row["y"], row["imputation_status"]) for key, row in found.items()}


@pytest.mark.parametrize("seed", range(4))
def test_equals_the_ratio_of_weighted_sums(either_db, seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {"id": range(300), "a": rng.integers(3, size=300), "b": rng.integers(25, size=300)}
    )
    for name in ("x", "w", "y", "z"):
        frame[name] = rng.lognormal(3, 2, 300)
    for name in ("y", "z"):
        frame.loc[rng.random(300) < 0.4, name] = np.nan
    either_db.database.session.register("frame", frame)
    table = either_db.table_as("t", "from frame")
    found = either_db.call(
        "ratio_impute", table, "id", ["y", "z"], "x", ["a", "b"], "w", [["a"]], 3
    )

    for name in ("y", "z"):
        for row in frame.to_dict("records"):
            donors = frame[frame[name].notna() & (frame.a == row["a"])]
            if (donors.b == row["b"]).sum() >= 3:
                donors = donors[donors.b == row["b"]]
            if np.isnan(row[name]):
                ratio = (donors.w @ donors[name]) / (donors.w @ donors.x)
                assert found[row["id"]][name] == pytest.approx(row["x"] * ratio, rel=1e-10)
            else:
                assert found[row["id"]][name] == row[name]


def test_what_has_no_ratio_stays_null_and_flagged(db):
    rows = [(1, "a", 10, 1, 5), (2, "a", None, 1, None), (3, "b", 4, 1, None), (4, None, 4, 1, 1)]
    rows += [(5, None, -8, 1, None), (6, "c", 3, 1, 1), (7, "c", -3, 1, 1), (8, "c", 7, 1, None)]
    found = fill(db, rows, cells="cell")
    assert [found[key] for key in (1, 2, 3, 5, 8)] == [
        (5, "observed"),
        (None, "no_donor"),
        (None, "no_donor"),
        (-2, "imputed"),
        (None, "no_donor"),
    ]
    assert fill(db, rows, cells="cell", collapse=[[]])[8] == (4, "imputed")


def test_a_donor_with_a_zero_scale_counts_and_donors_narrows(either_db):
    rows = [(1, "a", 10, 1, 2), (2, "a", 0, 1, 3), (3, "b", 10, 1, 900), (4, "a", 7, 1, None)]
    assert fill(either_db, rows, COLUMNS.replace("y double", "y int"), donors="cell = 'a'")[4] == (
        4,
        "imputed",
    )
    assert fill(either_db, []) == {}


def test_row_order_and_threads_change_nothing(db):
    outputs = []
    for threads, order in [(1, "id"), (2, "md5(id::text)")]:
        db.database.execute(f"set threads = {threads}")
        table = db.table_as(
            "t",
            "select i as id, sqrt(i) as x, if(i % 999 = 0, null, ln(i + 1) * 1e5) as y "
            f"from range(260000) as r(i) order by {order}",
        )
        sql = db.sql("ratio_impute", table, "id", "y", "x")
        outputs.append(db.database.query(f"from ({sql}) where id % 999 = 0 order by id").values)
    assert outputs[0] == outputs[1]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ((1, "a", 1, 1, 1), "duplicate id"),
        ((2, "a", 1, -1, 1), "negative or infinite weight"),
        ((2, "a", 1, None, 1), "negative or infinite weight"),
        ((2, "a", float("inf"), 1, 1), 'NaN or infinity in "x"'),
        ((2, "a", 1, 1, float("nan")), 'NaN or infinity in "y"'),
    ],
)
def test_bad_data_are_errors(db, row, message):
    with pytest.raises(DuckdeckError, match=message):
        fill(db, [(1, "a", 1, 1, 1), (9, "a", 1, 1, None), row], weight="w")

import numpy as np
import pytest

from pyengine._errors import DuckdeckError


def test_rows_are_drawn_in_proportion_to_weight(db):
    weights = "[0, 1, 2, 5, 100][range % 5 + 1]"
    units = db.table_as("units", f"select range as id, {weights} as w from range(50000)")
    drawn = db.database.session.sql(db.sql("weighted_sample", units, "id", "w", 18000)).df()
    assert len(drawn) == drawn.id.nunique() == 18000
    # The heaviest 10,000 are certain, and leave 8,000 places for a weight of 80,000.
    chances = drawn.groupby("w").inclusion_probability.first()
    assert chances.to_dict() == pytest.approx({1: 0.1, 2: 0.2, 5: 0.5, 100: 1})
    spread = np.sqrt(10000 * chances * (1 - chances))
    assert ((drawn.groupby("w").size() - 10000 * chances).abs() <= 3.5 * spread).all()


def test_the_seed_alone_decides(either_db):
    def drawn(order, seed):
        select = f"select range as id, 1.5 + range % 3 as w from range(200) order by id {order}"
        units = either_db.table_as("units", select)
        return either_db.call("weighted_sample", units, "id", "w", 20, seed)

    assert drawn("asc", 1) == drawn("desc", 1) != drawn("asc", 2)


def test_a_small_table_is_taken_whole_and_bad_weights_are_refused(db):
    units = db.table("units", "id int, w double", [(1, 0.001), (2, 5), (3, 0)])
    drawn = db.call("weighted_sample", units, "id", "w")
    assert {id: row["inclusion_probability"] for id, row in drawn.items()} == {1: 1, 2: 1}
    db.database.execute("update units set w = null")
    with pytest.raises(DuckdeckError, match=r"3 row.s. of the relation have a null"):
        db.call("weighted_sample", units, "id", "w")

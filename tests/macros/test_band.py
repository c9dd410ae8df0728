from datetime import date

import pytest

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

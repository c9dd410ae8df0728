"""The draws behind every tie and shuffle."""

import hashlib

import numpy as np
import pytest
from scipy import stats

PRIME = 2**31 - 1
IDS = {"consecutive": "i", "spaced": "i * 1000000 - 5000000000", "text": "'return-' || i"}


def draws(db, ids, seed=1, purpose="test", count=40_000):
    key = db.sql("_draw_key", "id", {"type": None})
    uniform = db.sql("_uniform", "key", seed, purpose)
    rows = f"select i, {key} as key from (select i, {ids} as id from range({count}) as r(i))"
    return np.array(db.database.query(f"select {uniform} from ({rows}) order by i").values).ravel()


def independence(one, other):
    counts, _, _ = np.histogram2d(one, other, bins=16, range=[[0, 1], [0, 1]])
    return stats.chisquare(counts.ravel()).pvalue


@pytest.mark.parametrize("ids", IDS.values(), ids=IDS)
def test_uniform_and_independent_of_neighbours_seeds_and_purposes(db, ids):
    first = draws(db, ids)
    assert stats.kstest(first, "uniform").pvalue > 0.001
    assert independence(first[::2], first[1::2]) > 0.001
    assert independence(first, draws(db, ids, seed=2)) > 0.001
    assert independence(first, draws(db, ids, purpose="other")) > 0.001


def test_one_record_is_uniform_over_seeds(db):
    draw = "{{ duckdeck._uniform('7::bigint', seed, 'p') }}"
    sql = db.render("select {% for seed in range(600) %}" + draw + ", {% endfor %}")
    assert stats.kstest(db.database.query(sql).values[0], "uniform").pvalue > 0.001


@pytest.mark.parametrize("record", [0, -1, PRIME - 1, 2**63 - 1, -(2**63), "007", "é"])
def test_the_documented_formula_gives_the_same_draw(db, record):
    """Published figures rest on these values, so they must never change."""

    def digest(text):
        return int(hashlib.md5(text.encode()).hexdigest()[:15], 16)

    key = record if isinstance(record, int) else digest(record)
    expected = sum(digest(f"3/p/{n}") * key ** (4 - n) for n in range(5)) % PRIME
    [got] = draws(db, f"'{record}'", seed=3, purpose="p", count=1)
    assert got == (expected + 0.5) / PRIME

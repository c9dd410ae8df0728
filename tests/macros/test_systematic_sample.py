from collections import Counter

import numpy as np
import pytest
from scipy import stats

from pyengine._errors import DuckdeckError


def sample(db, select, rate, **arguments):
    found = db.call("systematic_sample", db.table_as("t", select), "id", rate, **arguments)
    return sorted(key for key, row in found.items() if row["is_sampled"])


def test_every_kth_row_of_each_stratum_in_order(either_db):
    select = (
        "select i as id, i < 1000 as bank, if(i < 1000, 0.2, 0.1) as rate from range(3000) r(i)"
    )
    chosen = np.array(sample(either_db, select, "rate", strata="bank", order_by="id"))
    assert (len(chosen[chosen < 1000]), len(chosen[chosen >= 1000])) == (200, 200)
    assert set(np.diff(chosen[chosen < 1000])) == {5}
    assert set(np.diff(chosen[chosen >= 1000])) == {10}


def test_each_row_is_drawn_at_its_rate(db):
    rates = [0.05, 0.3, 0.55, 1, 0]
    select = f"select i as id, i // 5 as copy, {rates}[i % 5 + 1] as rate from range(20000) r(i)"
    counts = Counter(key % 5 for key in sample(db, select, "rate", strata="copy"))
    for place, rate in enumerate(rates):
        assert stats.binomtest(counts[place], 4000, rate).pvalue > 0.001


def test_rows_that_sort_alike_are_shuffled_by_the_seed_alone(db):
    select = "select i as id, i // 100 as class from range(500) r(i) order by {}"
    first = sample(db, select.format("i"), 0.1, order_by="class")
    assert Counter(key // 100 for key in first) == dict.fromkeys(range(5), 10)
    assert len(set(np.diff(first))) > 5
    assert first == sample(db, select.format("-i"), 0.1, order_by="class")
    assert first != sample(db, select.format("i"), 0.1, order_by="class", seed=2)


def test_where_and_bad_rates(db):
    select = "select i as id, if(i < 10, 1, null) as rate from range(20) r(i)"
    assert sample(db, select, "rate", where="id < 10") == list(range(10))
    with pytest.raises(DuckdeckError, match=r"10 row.* rate that is null"):
        sample(db, select, "rate")
    with pytest.raises(DuckdeckError, match="from 0 to 1"):
        sample(db, select, 10)

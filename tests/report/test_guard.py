from itertools import product

import numpy as np
import pandas as pd
import pytest

from pyengine._engines.database import Database
from pyengine._report.disclosure import Guard
from pyengine._report.figures import Measurer


@pytest.mark.parametrize("seed", range(6))
def test_a_table_with_both_margins_gives_no_small_cell(seed):
    """By linear algebra, which knows nothing of the buckets."""
    rng = np.random.default_rng(seed)
    sizes = rng.choice([2, 15, 25, 40], 12, p=[0.25] * 4)
    cells = np.repeat(range(12), sizes)
    rows = pd.DataFrame({"cell": cells, "value": rng.uniform(10, 99, len(cells))}).reset_index()
    database, guard, known = Database(), Guard(10, 10), []
    measure = Measurer(database, 10)
    with database.registered(rows) as select:
        for sql, group in (("0", 0), ("cell // 4", 1), ("cell % 4", 2), ("cell", 3)):
            parts = measure.sums(
                f'select {sql} as figure, "index" as id, value, value as amount, 1 as weight '
                f"from ({select})"
            )
            numbering = [(0, n // 4, n % 4, n)[group] for n in range(12)]
            known += [np.equal(numbering, n) * 1 for n in guard.screen("y", parts)]
    rank = np.linalg.matrix_rank(known)
    assert rank >= 6
    small = np.eye(12)[sizes < 10]
    for signs in product([0, 1, -1], repeat=len(small)):
        if 0 < np.count_nonzero(signs) < 5:
            assert np.linalg.matrix_rank([*known, signs @ small]) > rank

"""What repair promises, on random rule sets, checked by brute force."""

import numpy as np
import pandas as pd
import pytest
from random_rules import AMOUNTS, EVERY, passes, random_rules

import duckdeck

pytestmark = pytest.mark.filterwarnings("ignore::duckdeck.DuckdeckWarning")
COLUMNS = list(EVERY.columns)


def spoilt(seed, size, share):
    """Rules, every record that passes them, and some of those with wrong values and nulls."""
    rules, rng = random_rules(seed), np.random.default_rng(seed)
    good = EVERY[passes(EVERY, rules)]
    rows = good.sample(size, replace=True, random_state=seed, ignore_index=True)
    wrong = pd.DataFrame(rng.integers(-3, 12, (size, 4)), columns=AMOUNTS)
    wrong["kind"] = rng.choice(list("xyzq"), size)
    rows = rows.mask(rng.random((size, 5)) < share, wrong).astype(dict.fromkeys(AMOUNTS, "Int64"))
    return rules, good, rows.mask(rng.random((size, 5)) < share / 2).assign(id=range(size))


def differs(one, other):
    return (one[COLUMNS] != other[COLUMNS]).fillna(True).to_numpy(bool)


def check_promises(seed, size=60, share=0.25):
    rules, good, rows = spoilt(seed, size, share)
    # Every other rule set has no donor at all.
    options = {"id": "id", "edits": rules, "seed": seed, "donors": f"{seed} % 2 = 0"}
    done = duckdeck.repair(rows, causes=[], **options)
    assert passes(done, rules).all() and done.failed_edits.isna().all()
    assert done[rows.columns].dtypes.equals(rows.dtypes)
    changed = differs(rows, done)
    cells = {(n, COLUMNS[column]) for n, column in np.argwhere(changed).tolist()}
    located = duckdeck.locate_errors(rows, id="id", edits=rules, seed=seed)
    status = duckdeck.status_table(done, id="id")
    for listed in (located, status):
        assert sorted(zip(listed.id, listed.column, strict=True)) == sorted(cells)
    for n, row in enumerate(rows[COLUMNS].astype(object).fillna("null").to_numpy()):
        assert changed[n].sum() == (good.to_numpy() != row).sum(axis=1).min()
    for entry in status[status.method.str.contains("imputed")].itertuples():
        assert entry.new_value == str(done[entry.column][int(entry.donor_id)])
    assert (done.repair_status == "passed").tolist() == (~changed.any(axis=1)).tolist()


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 4))]
)
def test_every_row_passes_and_only_the_fewest_values_change(seed):
    check_promises(seed)


@pytest.mark.slow
def test_row_order_does_not_count_and_a_second_repair_changes_nothing():
    rules, _, rows = spoilt(4, 80, 0.2)
    done = duckdeck.repair(rows, id="id", edits=rules)
    shuffled = duckdeck.repair(rows.sample(frac=1, random_state=1), id="id", edits=rules)
    pd.testing.assert_frame_equal(shuffled.sort_index(), done)
    assert set(duckdeck.repair(done, id="id", edits=rules).step2_repair_status) == {"passed"}

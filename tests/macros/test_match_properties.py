"""match_donors on seeded random tables, against brute force in Python."""

import random
from collections import Counter, defaultdict, namedtuple

import numpy as np
import pytest

Row = namedtuple("Row", "id wants a b x y kind w")
COLUMNS = "id int, wants boolean, a int, b text, x double, y int, kind text, w double"
LEVELS = [["a", "b"], ["a"], []]


def random_rows(seed, size=None, null_share=0.05):
    """Coarse values make ties, and small cells collapse."""
    rng = random.Random(seed)
    spread = rng.choice([3, 12, 1000])
    share = rng.choice([0.15, 0.5, 0.8])

    def maybe(value):
        return None if rng.random() < null_share else value

    return [
        Row(
            number,
            rng.random() < share,
            rng.choice([1, 1, 1, 2, 3, None]),
            rng.choice(["p", "p", "q", "r", None]),
            maybe(rng.randint(-spread, spread) / 2),
            maybe(int(rng.expovariate(1 / spread))),
            maybe(rng.choice("uvw")),
            rng.choice([0.5, 1.0, 7.0]),
        )
        for number in rng.sample(range(-500, 5000), size or rng.randint(5, 150))
    ]


def values(row, names):
    return tuple(getattr(row, name) for name in names)


def eligible(rows, match_on):
    return [row for row in rows if not row.wants and None not in values(row, match_on)]


def pools(recipient, donors, levels, min_donors):
    """Each level that has enough donors for the recipient, with those donors."""
    for level, names in enumerate(levels):
        pool = [donor for donor in donors if values(donor, names) == values(recipient, names)]
        if len(pool) >= min_donors:
            yield level, pool


def distance_function(donors, match_on, weights):
    if len(match_on) == 1:
        return lambda one, other: abs(getattr(one, match_on[0]) - getattr(other, match_on[0]))
    units = {}
    for name, weight in zip(match_on, weights, strict=True):
        column = [getattr(donor, name) for donor in donors]
        if name == "kind" or not column:
            units[name] = weight
        else:
            low, high = np.percentile(column, [25, 75])
            scale = (high - low) or (max(column) - min(column))
            units[name] = weight / scale if scale else 0

    def distance(recipient, donor):
        pairs = zip(match_on, values(recipient, match_on), values(donor, match_on), strict=True)
        return sum(
            units[name] * (ours != theirs if name == "kind" else abs(ours - theirs))
            for name, ours, theirs in pairs
            if ours is not None
        )

    return distance


def match(db, rows, levels=LEVELS, **arguments):
    table = db.table("t", COLUMNS, rows)
    found = db.call(
        "match_donors", table, "id", "wants", cells=levels[0], collapse=levels[1:], **arguments
    )
    assert set(found) == {row.id for row in rows if row.wants}
    return found


def check_nearest(db, rows, match_on, weights, levels, min_donors):
    extra = {"match_weights": weights} if len(match_on) > 1 else {}
    found = match(db, rows, levels, match_on=match_on, min_donors=min_donors, **extra)
    donors = eligible(rows, match_on)
    distance = distance_function(donors, match_on, weights)
    for recipient in (row for row in rows if row.wants):
        got = found[recipient.id]
        level, pool = next(pools(recipient, donors, levels, min_donors), (None, []))
        if not pool or set(values(recipient, match_on)) == {None}:
            assert (got["donor_id"], got["cell_level"], got["distance"]) == (None, None, None)
            continue
        distances = {donor.id: distance(recipient, donor) for donor in pool}
        assert got["cell_level"] == level
        assert distances[got["donor_id"]] == pytest.approx(min(distances.values()), abs=1e-11)
        assert got["distance"] == pytest.approx(min(distances.values()), abs=1e-11)


@pytest.mark.parametrize("seed", range(15))
def test_nearest_on_one_variable_equals_brute_force(either_db, seed):
    levels = LEVELS[: 1 + seed % 3]
    check_nearest(either_db, random_rows(seed), ["xy"[seed % 2]], [1], levels, 1 + seed % 4)


@pytest.mark.parametrize("seed", range(16))
def test_nearest_on_several_variables_equals_brute_force(db, seed):
    match_on = [["x", "y"], ["kind", "x"], ["y", "kind", "x"], ["x", "y", "w", "kind"]][seed % 4]
    weights = [random.Random(seed + n).choice([0.25, 1, 3]) for n in range(len(match_on))]
    rows = random_rows(seed, size=900 if seed % 5 == 0 else None)
    check_nearest(db, rows, match_on, weights, LEVELS[: 1 + seed % 3], 1 + seed % 4)


@pytest.mark.parametrize("seed", range(10))
def test_previous_equals_a_walk_down_the_sorted_file(db, seed):
    rows, match_on = random_rows(seed), [["x"], ["kind", "y"]][seed % 2]
    found = match(db, rows, method="previous", match_on=match_on, min_donors=2)
    donors = eligible(rows, match_on)
    for recipient in (row for row in rows if row.wants):
        _, pool = next(pools(recipient, donors, LEVELS, 2), (None, []))
        own = values(recipient, match_on)
        if not pool or None in own:
            assert found[recipient.id]["donor_id"] is None
            continue
        keys = {donor.id: values(donor, match_on) for donor in pool}
        expected = max((key for key in keys.values() if key <= own), default=min(keys.values()))
        assert keys[found[recipient.id]["donor_id"]] == expected


@pytest.mark.parametrize("seed", range(8))
def test_the_deck_uses_a_pools_donors_equally_often(db, seed):
    rows = random_rows(seed)
    found = match(db, rows, min_donors=3, seed=seed)
    uses = defaultdict(Counter)
    for recipient in (row for row in rows if row.wants):
        level, pool = next(pools(recipient, eligible(rows, []), LEVELS, 3), (None, []))
        assert found[recipient.id]["cell_level"] == level
        if pool:
            uses[level, frozenset(donor.id for donor in pool)][found[recipient.id]["donor_id"]] += 1
    for (_, pool), counts in uses.items():
        assert set(counts) <= pool
        assert max(counts.values()) - min(counts[donor] for donor in pool) <= 1


METHODS = {
    "nearest": {"match_on": ["x"]},
    "several": {"match_on": ["x", "y", "kind"]},
    "previous": {"method": "previous", "match_on": ["y"]},
    "deck": {},
    "random": {"method": "random", "weight": "w"},
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", METHODS)
def test_max_uses_holds_and_wastes_no_better_donor(db, method, seed):
    rows, limit = random_rows(seed + 40, size=60, null_share=0), 1 + seed % 2
    levels = LEVELS[: 1 + seed % 3]
    found = match(db, rows, levels, max_uses=limit, min_donors=2, **METHODS[method])
    uses = Counter(got["donor_id"] for got in found.values() if got["donor_id"] is not None)
    assert max(uses.values()) <= limit

    donors = eligible(rows, [])
    for recipient in (row for row in rows if row.wants):
        got = found[recipient.id]
        for level, pool in pools(recipient, donors, levels, 2):
            spare = [donor for donor in pool if uses[donor.id] < limit]
            if level != got["cell_level"]:
                assert not spare
                continue
            [donor] = [donor for donor in pool if donor.id == got["donor_id"]]
            if method in ("nearest", "several"):
                distance = distance_function(donors, METHODS[method]["match_on"], [1, 1, 1])
                assert got["distance"] == pytest.approx(distance(recipient, donor))
                assert all(distance(recipient, other) > got["distance"] - 1e-9 for other in spare)
            break
        else:
            assert got["donor_id"] is None


@pytest.mark.parametrize("max_uses", [None, 2])
@pytest.mark.parametrize("method", METHODS)
def test_row_order_and_threads_change_nothing(db, method, max_uses):
    # Without a limit, more rows than one DuckDB thread takes at a time.
    size = 600 if max_uses else 130_000
    outputs = []
    for threads, order in [(1, "id"), (2, "md5(id::text)")]:
        db.database.execute(f"set threads = {threads}")
        table = db.table_as(
            "t",
            f"""select i as id, i % 7 = 0 as wants, i % 5 as a, i * 31 % 97 / 10 as x,
                i * 17 % 23 as y, 'k' || i % 3 as kind, 0.1 + i % 11 / 7 as w
            from range({size}) as r(i) order by {order}""",
        )
        sql = db.sql(
            "match_donors", table, "id", "wants", cells="a", max_uses=max_uses, **METHODS[method]
        )
        outputs.append(sorted(db.database.query(sql).values))
    assert outputs[0] == outputs[1]
    assert all(row[1] is not None for row in outputs[0])


def test_the_distance_does_not_depend_on_units(db):
    rows = random_rows(3, size=200)
    in_cents = [row._replace(y=None if row.y is None else row.y * 100 + 7) for row in rows]
    donors = [
        {key: got["donor_id"] for key, got in match(db, each, match_on=["x", "y"]).items()}
        for each in (rows, in_cents)
    ]
    assert donors[0] == donors[1]

"""Random rule sets, by the patterns in the database and by the solver alone."""

import os
from itertools import combinations

import brute_force as brute
import numpy as np
import pandas as pd
import pytest
from brute_force import AMOUNTS, COLUMNS, GRID, RANGES

import duckdeck
from pyengine._methods.deduction import deduce
from pyengine._methods.deduction.shadows import Shadow
from pyengine._methods.locating import rounds

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot pass the rules, whatever")
# For a longer search: RULE_SETS=200 pytest -m slow tests/rules
MORE = [pytest.param(n, marks=pytest.mark.slow) for n in range(int(os.getenv("RULE_SETS", 0)))]
# With this seed, records of two patterns come to the same choice.
SEEDS = [22, *MORE]


@pytest.fixture(params=["patterns", pytest.param("solver", marks=pytest.mark.slow)])
def rows(request, monkeypatch):
    if request.param == "patterns":
        return 120

    def undecided(clauses, names, variables):
        return [Shadow(name, [], [(0, True)], True, False) for name in names]

    monkeypatch.setattr(rounds, "MAX_ROUNDS", 1)
    monkeypatch.setattr("pyengine._methods.locating.covers.MAX_COVERS", 0)
    monkeypatch.setattr(deduce, "shadows", undecided)
    return 20


def changes(located, id):
    return set(located.column[located.id == id])


@pytest.mark.parametrize("seed", SEEDS)
def test_whole_numbers_and_categories_get_the_least_cost(seed, rows):
    rules, good, data = brute.whole_case(seed, rows)
    costs = np.random.default_rng(seed).choice([1, 1, 1.5, 2, 3.25], (rows, 6))
    costs[:, 2:] = costs[0, 2:]
    data[["cost_a", "cost_b"]] = costs[:, :2]
    reliability = dict(zip(COLUMNS, costs[0], strict=True)) | {"a": "cost_a", "b": "cost_b"}
    located = duckdeck.locate_errors(data, "id", rules, reliability, seed)
    for record in data.to_dict("records"):
        differs, own = brute.differences(good, record), costs[record["id"]]
        listed = np.isin(COLUMNS, list(changes(located, record["id"])))
        nulls = np.array([pd.isna(record[name]) for name in COLUMNS])
        assert listed[nulls].all(), (rules, record)
        assert not differs[:, ~listed].any(axis=1).all(), (rules, record)
        assert own @ (listed & ~nulls) == (differs @ own).min(), (rules, record)


@pytest.mark.parametrize("seed", SEEDS)
def test_floats_get_the_least_cost(seed, rows):
    rules, clauses, data = brute.real_case(seed)
    costs = np.random.default_rng(seed).choice([1, 1, 2, 2.5], 5)
    located = duckdeck.locate_errors(data, "id", rules, dict(zip("abcde", costs, strict=True)))
    for *values, id in data.to_numpy():
        free = {"abcde".index(name) for name in changes(located, id)}
        own = np.where(np.isnan(values), 0, costs)
        assert brute.can_pass(clauses, values, free), (rules, values)
        for cheaper in brute.cheaper_sets(own, sum(own[n] for n in free)):
            assert not brute.can_pass(clauses, values, cheaper), (rules, values)


@pytest.mark.parametrize("seed", SEEDS)
def test_just_the_forced_whole_numbers_and_categories_are_deduced(seed, rows):
    rules, good, data = brute.whole_case(seed, rows)
    filled = duckdeck.deduce(data, "id", rules).to_dict("records")
    for record, found in zip(data.to_dict("records"), filled, strict=True):
        ways = good[~brute.differences(good, record).any(axis=1)]
        forced = {name: ways[name].iloc[0] for name in COLUMNS if ways[name].nunique() == 1}
        assert (found.pop("deduction_status") == "inconsistent") == ways.empty, (rules, record)
        assert found == record | forced, (rules, record)


@pytest.mark.parametrize("seed", SEEDS)
def test_just_the_forced_floats_are_deduced(seed, rows):
    rules, clauses, data = brute.real_case(seed)
    data = data.mask(np.c_[np.random.default_rng(seed).random((12, 5)) < 0.3, [False] * 12])
    filled = duckdeck.deduce(data, "id", rules)[list("abcde")].to_numpy()
    for (*values, _), found in zip(data.to_numpy(), filled, strict=True):
        expected = np.array(values)
        for place in np.flatnonzero(np.isnan(values)):
            ends = [
                sign * (result.fun if result.status == 0 else -np.inf)
                for sign in (1, -1)
                for result in brute.programs(clauses, values, (), sign * np.eye(5)[place])
            ]
            expected[place] = ends[0] if ends and max(ends) <= min(ends) + 1e-7 else np.nan
        np.testing.assert_allclose(found, expected, atol=1e-7, err_msg=f"{rules} {values}")


@pytest.mark.parametrize("seed", SEEDS)
def test_bounds_are_tight_and_redundant_rules_can_go_together(seed):
    rules, good, data = brute.whole_case(seed)
    found = duckdeck.check_edits(rules, data)
    bounds = found[found.finding == "bound"].set_index("column")
    for name in AMOUNTS:
        assert (bounds.lower[name], bounds.upper[name]) == (good[name].min(), good[name].max())
    dropped = set(found.rule[found.finding == "redundant"])
    kept = {name: rule for name, rule in rules.items() if name not in dropped}
    assert brute.passing(kept).sum() == len(good), rules
    for name in kept.keys() - RANGES.keys() if RANGES.keys() <= kept.keys() else ():
        assert brute.passing(kept | {name: "true"}).sum() > len(good), (rules, name)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, *MORE])
def test_a_clash_is_a_smallest_one(seed):
    rng, rules, passes = np.random.default_rng(seed), {}, {}
    while not passes or np.all(list(passes.values()), axis=0).any():
        # Each has the ranges, so that no set of them can be met only outside the grid.
        name, rule = f"rule_{len(rules)}", " and ".join(RANGES.values())
        rules[name] = f"{rule} and ({brute.random_rule(rng)})"
        passes[name] = brute.passing({name: rules[name]})
    with pytest.raises(duckdeck.DuckdeckError, match="No record can pass") as caught:
        duckdeck.check_edits(rules, GRID)
    named = [name for name in rules if f"'{name}'" in str(caught.value)]
    assert not np.all([passes[name] for name in named], axis=0).any()
    for fewer in combinations(passes.values(), len(named) - 1):
        assert np.all(fewer, axis=0).any(), rules

"""Finds the least moves of all records at once. Python sees only what each pattern breaks."""

import numpy as np

from pyengine._engines.names import Relation, double
from pyengine._jobs.job import Job
from pyengine._methods.adjustment.layout import Layout
from pyengine._methods.adjustment.limits import Limits, Way
from pyengine._methods.rules.checks import chained
from pyengine._methods.rules.rule_set import RuleSet

# Past any of these, a record is left to be solved by itself.
_ROUNDS, _ROUNDS_PER_COLUMN, _BRANCHES = 30, 2, 32
_PATTERNS, _NUMBERS = 100_000, 20_000_000


def least_moves(
    job: Job, work: Relation, among: str, layout: Layout, rules: RuleSet, seed: int | None
) -> Relation:
    """`_id`, `_cost` and each `_move_n` for the rows of `work` that meet `among` and can pass.

    The cost is negative for a record that was given up.
    """
    limits = Limits(layout, rules)
    numbers = [name for name in rules.columns if not rules.variables[name].categories]
    noises = [
        f"{double(4 * rules.variables[name].relative_noise)} "
        f"* coalesce(abs(cast({layout.value(name)} as double)), 0)"
        for name in numbers
    ]
    plan = {
        "cells": layout.cells[: limits.width],
        "bounds": limits.bounds,
        "choices": [applies for applies, _ in limits.choices],
        "faults": limits.faults(),
        "noise": chained(["1e-10", *noises], "+"),
        "cost": chained(["0e0", *(f"abs(_move_{n})" for n in range(limits.width))], "+"),
        "branches": _BRANCHES,
        "seed": seed,
    }
    copies = job.store(job.sql("_unmoved_copies", work=work, among=among, plan=plan))
    best = None
    for left in reversed(range(_ROUNDS + _ROUNDS_PER_COLUMN * limits.width)):
        patterns = job.rows("_fault_patterns", copies=copies, most=_PATTERNS).values
        ways = _ways(job, limits, patterns) if left and patterns else None
        spent = [copies, *filter(None, [best, ways])]
        best = job.store(job.sql("_best_moves", copies=copies, best=best, ways=ways, plan=plan))
        if ways:
            select = job.sql("_moved_copies", copies=copies, best=best, ways=ways, plan=plan)
            copies = job.store(select)
        job.drop(*spent)
        if not ways:
            break
    assert best
    return best


def _ways(job: Job, limits: Limits, patterns: list[tuple[str, int]]) -> Relation:
    """A table of the ways on from each pattern. A dead end has one row, whose `_way` is -1."""
    rows: list[tuple[str, int, int, Way]] = []
    for state, fault in patterns:
        if len(rows) * limits.width > _NUMBERS:
            break
        try:
            found = [(state, fault, *each) for each in enumerate(limits.ways(state, fault))]
        except np.linalg.LinAlgError:
            found = [(state, fault, 0, Way(state, np.zeros(limits.width)))]
        rows += found or [(state, fault, -1, Way(state, np.zeros(limits.width)))]
    states, faults, numbers, ways = zip(*rows, strict=True)
    nexts, directions, cells, bounds = zip(*ways, strict=True)
    columns = {"_state": states, "_fault": faults, "_way": numbers, "_next": nexts}
    columns |= {"_cell": cells, "_bound": bounds}
    arrays = {
        name: np.array(values, object if isinstance(values[0], str) else np.int64)
        for name, values in columns.items()
    }
    steps = np.array(directions).T.copy()
    return job.upload(arrays | {f"_direction_{n}": step for n, step in enumerate(steps)})

"""Records that the search by pattern left, solved one at a time."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pyengine._engines.names import Relation
from pyengine._jobs.job import Job
from pyengine._methods.adjustment.layout import Layout
from pyengine._methods.rules.atoms import Value, Variables, columns_of
from pyengine._methods.rules.program import Budget, TooHard
from pyengine._methods.rules.solver import solve

MOST_RECORDS = 50_000
MOST_NODES = 2_000


def leftover_moves(
    job: Job, table: Relation, work: Relation, among: str, layout: Layout
) -> Relation:
    """As `least_moves`, with each `_category_n`. The records are known by `_number`."""
    variables = _with_observed_categories(job, table, layout)
    movable = layout.names[: len(layout.movable)]
    kinds = [name in variables and not variables[name].categories for name in layout.names]
    select = job.sql("_leftover_rows", work=work, among=among, kinds=kinds, free=len(movable))
    numbered = job.store(select)
    found = job.database.query(
        f"select * exclude (_id) from {numbered} where _number <= {MOST_RECORDS}"
    )
    rows = []
    for number, *values in found.values:
        record = dict(zip(layout.names, values, strict=False))
        for name in record.keys() & variables.keys():
            if variables[name].type == "BOOLEAN" and record[name]:
                record[name] = record[name] == "true"
        flags = values[len(layout.names) :]
        free = [name for name, is_free in zip(movable, flags, strict=True) if is_free]
        try:
            new = _nearest(layout, variables, record, free)
            cost = np.inf if new is None else 0
        except TooHard:
            new, cost = None, -1
        after: dict[str, Any] = record | (new or {})
        moves = [(after[name] or 0) - (record[name] or 0) for name in layout.amounts]
        texts = [_text(after[name]) for name in movable[len(moves) :]]
        rows.append((number, cost, *moves, *texts))
    names = ["_number", "_cost"]
    names += [
        f"_{'move' if c['is_amount'] else 'category'}_{n}" for n, c in enumerate(layout.cells)
    ]
    answers = job.upload(
        {
            name: np.array(values, object if "category" in name else float)
            for name, values in zip(names, zip(*rows, strict=True), strict=True)
        }
    )
    moves_table = job.store(job.sql("_leftover_moves", numbered=numbered, answers=answers))
    job.drop(numbered, answers)
    return moves_table


def _text(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _nearest(
    layout: Layout, variables: Variables, record: Mapping[str, Any], free: list[str]
) -> dict[str, Value] | None:
    coded = [name for name, v in variables.items() if v.code_column and record[v.code_column]]
    nulls = {name for name, value in record.items() if value is None}
    # A category changes only where no move of the amounts will do.
    dear = 1e6 * (1 + sum(abs(value) for value in record.values() if isinstance(value, float)))
    weights = {name: dear for name in free if variables[name].categories}
    budget, rules = Budget(MOST_NODES), layout.rules
    for each in [rules.exact, rules] if rules.tolerance else [rules]:
        clauses = [
            clause
            for clause in each.clauses(coded)
            if (read := columns_of(clause)).isdisjoint(nulls) and not read.isdisjoint(free)
        ]
        if (found := solve(clauses, variables, record, free, budget, weights)) is not None:
            return found
    return None


def _with_observed_categories(job: Job, table: Relation, layout: Layout) -> Variables:
    """A category that must change becomes the commonest that passes."""
    variables = dict(layout.rules.variables)
    for name in layout.movable:
        if named := variables[name].categories:
            found = job.rows("_commonest", relation=table, name=name, most=len(named)).values
            is_flag = variables[name].type == "BOOLEAN"
            common = [value == "true" if is_flag else value for (value,) in found]
            ordered = dict.fromkeys([*common, *(value for value in named if value is not None)])
            variables[name] = replace(variables[name], categories=tuple(ordered) or ("",))
    return variables

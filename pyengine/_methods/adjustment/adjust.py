"""Moves some cells of the rows that fail, by the least distance that makes them pass."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pyengine._engines.names import Relation
from pyengine._jobs.job import Job
from pyengine._methods.adjustment.layout import Layout
from pyengine._methods.adjustment.leftovers import leftover_moves
from pyengine._methods.adjustment.search import least_moves
from pyengine._methods.rules.checks import chained
from pyengine._methods.rules.rule_set import RuleSet

OUTCOME = "_duckdeck_outcome"


@dataclass(frozen=True)
class Adjusted:
    # Every row and column, in no order, plus the `working` columns, which the caller is to drop.
    table: Relation
    # Column -> the working column that is true where it moved. One that no rule reads is left out.
    moved: dict[str, str]

    @property
    def working(self) -> list[str]:
        return [OUTCOME, *self.moved.values()]


def adjust(
    job: Job,
    table: Relation,
    id: str | Sequence[str],
    rules: RuleSet,
    movable: Mapping[str, str],
    seed: int | None = None,
) -> Adjusted:
    """`movable` maps a column to SQL over the row for whether it may move, such as 'true'.

    The distance is the sum of the absolute changes. Of equally short moves, that of the larger
    value is taken. Types are kept, so integers stay whole and money keeps its decimals. A category
    changes only where no move of amounts will do, to the commonest that passes. The tolerance is
    used only where the rules cannot be met exactly. Nulls and kept codes never move, and a rule
    that a null leaves undecided counts as passed: fill the gaps first.

    Moves are noted in duckdeck_changes, if the table has it. No notice is given. OUTCOME comes from
    a check of every rule on the stored values:

    - null: the row fails no rule, and is as it was;
    - adjusted: it fails none now;
    - infeasible: no values of its movable cells pass;
    - too_hard: the limit of work was reached (see `leftovers`), or the answer did not fit its type;
    - unsolvable_rule: it fails only rules that are outside the class that can be solved.

    A row of the last three kinds may still have moved, to pass the rules that its cells are in.
    """
    spelt = {name.lower(): name for name in rules.columns}
    free = {spelt[name.lower()]: test for name, test in movable.items() if name.lower() in spelt}
    layout = Layout(rules, dict(sorted(free.items())))
    shared = {"relation": table, "id": id, "cells": layout.cells}
    work = job.store(job.sql("_rows_to_adjust", **shared, names=layout.names, breaks=layout.breaks))

    def has(among: str) -> bool:
        return bool(job.database.count(f"{work} where {among}"))

    def moved_by(moves: Relation, among: str) -> Relation:
        arguments = {"cells": layout.cells, "breaks": layout.breaks, "among": among}
        has_categories = any(name.startswith("_category_") for name in job.columns(moves))
        after = job.store(
            job.sql(
                "_rechecked_rows",
                work=work,
                moves=moves,
                **arguments,
                sets_categories=has_categories,
            )
        )
        job.drop(work, moves)
        return after

    # Every row counts as infeasible until a search mends it, or gives it up.
    among = "_outcome = 'infeasible'"
    for each in [rules.exact, rules] if rules.tolerance else [rules]:
        if layout.amounts and has(among):
            work = moved_by(least_moves(job, work, among, layout, each, seed), among)
    categories = [f"_free_{n}" for n, cell in enumerate(layout.cells) if not cell["is_amount"]]
    among = f"(_outcome = 'too_hard' or {among} and {chained(categories or ['false'], 'or')})"
    if has(among):
        work = moved_by(leftover_moves(job, table, work, among, layout), among)

    fails = {
        kind: chained([f"({rules.check(rule)} is false)" for rule in own] or ["false"], "or")
        for kind, own in [
            ("solvable", rules.usable),
            ("other", [rule for rule in rules.rules if rule.refusal]),
        ]
    }
    result = job.store(job.sql("_adjusted_rows", **shared, work=work, fails=fails))
    job.drop(work)
    moved = {cell["name"]: f"_duckdeck_moved_{n}" for n, cell in enumerate(layout.cells)}
    return Adjusted(result, moved)

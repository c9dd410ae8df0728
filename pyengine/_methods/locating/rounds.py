"""The loop between the database, which holds the records, and Python, which sees their patterns.

A record's pattern is its conflicts: sets of columns of which one must change. In a round it draws
one of the cheapest covers of those, and is tested by the cover's implied rules. If it passes, no
cheaper change exists. If not, the columns of each failed rule are one more conflict.
"""

from collections.abc import Sequence
from math import inf
from typing import Any

from pyengine._engines.names import Relation
from pyengine._errors import DuckdeckError
from pyengine._jobs.job import Job
from pyengine._methods.locating.costs import read_costs
from pyengine._methods.locating.leftovers import cheapest_change
from pyengine._methods.locating.patterns import INFEASIBLE, TOO_HARD, Patterns
from pyengine._methods.rules.implied import Implications
from pyengine._methods.rules.program import Budget, TooHard
from pyengine._methods.rules.records import (
    gaps_in,
    numbers_in,
    read_records,
    record_in,
    upload,
)
from pyengine._methods.rules.rule_set import RuleSet
from pyengine._methods.rules.solver import MAX_WORK, require_max_work

MAX_ROUNDS = 24


def locate(
    job: Job,
    relation: Relation,
    id: str | Sequence[str],
    rules: RuleSet,
    reliability: Any = None,
    seed: int | None = None,
    forced: Relation | None = None,
    max_work: int = MAX_WORK,
    caller: str = "locate_errors",
) -> Relation:
    """A table of the id's columns, `column` and `reason`, by the usable rules.

    A value to change is 'missing', 'forced' or 'inconsistent'. A record that was not solved has
    also a row with a null `column`, and 'too_hard' or 'infeasible'. `forced` has the id's columns
    and `column`: values that must change, which cost nothing, like nulls.
    """
    require_max_work(max_work)
    implied = Implications(rules)
    costs = read_costs(reliability, implied.columns, job.columns(relation), id)
    given = {"macro": caller, "relation": relation, "id": id}
    by_row = [cost if isinstance(cost, str) else None for cost in costs]
    settings = {"costs": by_row, "forced": forced, "seed": seed}
    records, conflicts = read_records(job, implied, given | settings)
    varying = [place for place, cost in enumerate(costs) if isinstance(cost, str)]
    cells = job.store(job.sql("_rule_cells", records=records, count=len(costs), varying=varying))
    ranges = [(inf, inf) if isinstance(cost, str) else (cost, cost) for cost in costs]
    if varying:
        for place, low, high, bad in job.rows("_cost_ranges", cells=cells, varying=varying).values:
            if bad:
                raise DuckdeckError(
                    f"The reliability of '{implied.columns[place]}' is null or negative in "
                    f"{bad:,} row(s). Give every row a cost, as with coalesce or else."
                )
            ranges[place] = low, high
    patterns = Patterns(implied, conflicts, ranges, varying)
    rounds = _rounds(job, patterns, records, cells, seed)
    left = job.store(job.sql("_left_over", records=records, rounds=rounds))
    solved = _solved(job, patterns, left, costs, max_work)
    listed = upload(job, {"_choice": "i8", "_name": "U", "_reason": "U"}, patterns.listed())
    tables = {"rounds": rounds, "left": left, "solved": solved, "listed": listed}
    names = implied.columns
    located = job.store(job.sql("_located", **given, **tables, forced=forced, names=names))
    job.drop(records, cells, left, solved, listed, *rounds)
    return located


def _rounds(
    job: Job, patterns: Patterns, records: Relation, cells: Relation, seed: int | None
) -> list[Relation]:
    """Each round's records, with the state in which it left them."""
    rounds: list[Relation] = []
    open, shrunk = records, []
    while len(rounds) < MAX_ROUNDS:
        failures = [row[0] for row in job.rows("_open_patterns", records=open).values]
        if rounds and not failures:
            break
        if len(rounds) % 2:
            cells = job.store(job.sql("_open_cells", records=open, cells=cells))
            shrunk.append(cells)
        offers = patterns.offers(job, failures)
        drawn = job.store(
            job.sql("_drawn_covers", records=open, cells=cells, seed=seed, n=len(rounds), **offers)
        )
        tests = patterns.tests(job, job.rows("_drawn_patterns", drawn=drawn).values)
        open = job.store(job.sql("_tested_covers", drawn=drawn, cells=cells, **tests))
        rounds.append(open)
        job.drop(drawn, *offers.values(), *tests.values())
    job.drop(*shrunk)
    return rounds


def _solved(
    job: Job, patterns: Patterns, left: Relation, costs: list[float | str], max_work: int
) -> Relation:
    """The choice for each record that is left over, by its `_number`."""
    implied, found = patterns.implied, []
    variables, rows = implied.rules.variables, job.database.query(f"select * from {left}")
    for values in rows.values:
        row = dict(zip(rows.columns, values, strict=True))
        nulls, forced, coded = gaps = gaps_in(row["_gaps"])
        record, prices = record_in(row, implied), {}
        for place, name in enumerate(implied.columns):
            cost = row.get(f"_cost_{place}", costs[place])
            if not (nulls | forced | coded) >> place & 1 and cost < inf:
                prices[name] = cost
        conflicts = {patterns.conflicts[number] for number in numbers_in(row["_failed"])}
        try:
            changed = cheapest_change(
                implied.clauses(-1, coded),
                variables,
                record,
                implied.names(nulls | forced),
                prices,
                list(map(implied.names, sorted(conflicts))),
                row["_draw"],
                Budget(max_work),
            )
            cover = INFEASIBLE if changed is None else implied.mask(changed)
        except TooHard:
            cover = TOO_HARD
        found.append((row["_number"], patterns.choice(gaps, cover)))
    return upload(job, {"_number": "i8", "_choice": "i8"}, found)

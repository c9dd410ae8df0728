"""Values for the gaps that deduction left: a donor's, or failing that the column's median."""

from typing import Any

from pyengine._engines.names import Relation, double, literal
from pyengine._jobs.job import Job
from pyengine._methods.passing_donors import as_checks
from pyengine._methods.repair.plan import WORKING, Plan
from pyengine._methods.repair.settings import listed

# The records that their nearest donors fail share this many tries. It is fewer than hot_deck's, as
# most of them lack two parts of a sum, which no donor's values fit but by chance.
_PAIRS = 100_000


def from_donors(
    job: Job, plan: Plan, marked: Relation, screened: Relation, located: Relation
) -> Relation:
    """`marked`, with the gaps filled where a donor was found.

    A record that has lost what it was to be matched on is matched on what it still has.
    """
    if not (gaps := _columns_with_gaps(job, plan, marked)):
        return marked
    given = job.arguments
    levels = [
        list(map(plan.spelt, listed(level)))
        for level in [given["cells"], *(given["collapse"] or [])]
    ]
    cells = list(dict.fromkeys(name for level in levels for name in level))
    match_on = list(map(plan.spelt, listed(given["match_on"])))
    # hot_deck does not match on a column that it fills, so it is given a copy.
    keys = {
        name: f"{WORKING}key_{n}" if name in gaps else name
        for n, name in enumerate(dict.fromkeys([*cells, *match_on]))
    }
    pool = plan.store(
        "_donor_pool",
        screened=screened,
        located=located,
        marked=marked,
        donors=given["donors"],
        keys=keys,
        has_outliers=bool(plan.judged),
    )
    if not job.database.count(pool):
        job.drop(pool)
        return marked
    shared = {"plan": plan.for_macros, "amounts": plan.amounts}
    [means] = job.rows("_mean_sizes", **shared, pool=pool).values if plan.amounts else [()]
    sizes = {name: double(mean) for name, mean in zip(plan.amounts, means, strict=True) if mean}
    donors = plan.store("_sized_donors", pool=pool, sizes=sizes)
    seekers = plan.store(
        "_seekers", marked=marked, sizes=sizes, keys=keys, cells=cells, match_on=match_on
    )
    kinds = job.rows("_counts_of", relation=seekers, names=[f"{WORKING}match", f"{WORKING}lost"])
    matched_on = {"given": [keys[n] for n in match_on], "size": [f"{WORKING}size"], "nothing": None}
    parts = []
    for match, has_lost_cell, _ in kinds.values:
        own = [[keys[n] for n in level if not (has_lost_cell and n in gaps)] for level in levels]
        arguments: dict[str, Any] = {"id": plan.id, "impute": gaps, "prefix": f"{WORKING}found_"}
        arguments |= {"cells": own[0], "collapse": own[1:] if own[0] else None}
        arguments |= {"match_on": matched_on[match], "donor_relation": donors}
        arguments |= {name: given[name] for name in ("min_donors", "seed")}
        rows = job.sql("_seekers_of", seekers=seekers, match=match, has_lost_cell=has_lost_cell)
        search = {"arguments": arguments, "pairs": _PAIRS, **as_checks(plan.rules)}
        parts.append(job.store(job.sql("_hot_deck_to_adjust", relation=rows, **search)))
    donated = plan.store("_with_donors_values", marked=marked, parts=parts, gaps=gaps)
    job.drop(pool, donors, seekers, *parts)
    return donated


def from_medians(
    job: Job, plan: Plan, donated: Relation, screened: Relation, marked: Relation
) -> Relation:
    """Gives the gaps that are left a start for the adjustment, from the values that stand."""
    if not (gaps := _columns_with_gaps(job, plan, donated)):
        return donated
    trusted = plan.store("_trusted_values", screened=screened, marked=marked, gaps=gaps)
    starts = {}
    if amounts := [name for name in gaps if name in plan.amounts]:
        [medians] = job.rows("_medians_of", relation=trusted, names=amounts).values
        starts = {name: double(m or 0) for name, m in zip(amounts, medians, strict=True)}
    for name in (name for name in gaps if name not in amounts):
        common = [
            row[0] for row in job.rows("_commonest", relation=trusted, name=name, most=1).values
        ]
        named = [each for each in plan.rules.variables[name].categories if each is not None]
        if choices := common + named:
            starts[name] = literal(str(choices[0]))
    job.drop(trusted)
    return plan.store("_with_starts", donated=donated, starts=starts) if starts else donated


def _columns_with_gaps(job: Job, plan: Plan, table: Relation) -> list[str]:
    [counts] = job.rows("_gap_counts", plan=plan.for_macros, relation=table).values
    return [name for name, count in zip(plan.names, counts, strict=True) if count]

"""A hot deck whose rows pass the rules: by the choice of donor, or else by adjustment."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pyengine._engines.names import Relation
from pyengine._jobs.job import Job, Step
from pyengine._methods.adjustment.adjust import OUTCOME, adjust
from pyengine._methods.rules.consistency import require_consistent
from pyengine._methods.rules.program import TooHard
from pyengine._methods.rules.rule_set import RuleSet

_UNMENDED = {
    "infeasible": "whatever is imputed. duckdeck.repair finds the observed values that are wrong",
    "too_hard": "and passed the limit of work in adjusting",
    "unsolvable_rule": "that is outside what can be adjusted to",
}


def as_checks(rules: RuleSet) -> dict[str, Any]:
    """The rules as _hot_deck_to_adjust takes them."""
    return {
        "edits": {rule.name: rules.check(rule) for rule in rules.rules},
        "reads": {rule.name: list(rule.columns) for rule in rules.rules},
    }


def hot_deck_passing(
    job: Job, table: Relation, rules: RuleSet, arguments: Mapping[str, Any]
) -> Step:
    """`arguments` are hot_deck's, but for its relation and edits."""
    filled = job.call(
        "_hot_deck_to_adjust", relation=table, arguments=dict(arguments), **as_checks(rules)
    )
    described = filled.imputation
    id, status = described["id"], described["status_column"]
    marked = job.store(
        job.sql("_with_movable_cells", filled=filled.table, relation=table, imputation=described)
    )
    flags = [f"_duckdeck_movable_{n}" for n in range(len(described["impute"]))]
    movable = dict(zip(described["impute"], flags, strict=True))
    done = adjust(job, marked, id, rules, movable, described["seed"])
    outcomes = job.rows("_counts_of", relation=done.table, names=[status, OUTCOME]).values
    if any(outcome == "infeasible" for _, outcome, _ in outcomes):
        # The fault may be the rules', and not the records'.
        with suppress(TooHard):
            require_consistent(rules)
    counts = dict.fromkeys(["observed", "imputed", "adjusted", "no_donor"], 0)
    for word, outcome, count in outcomes:
        if word == "fails_edits" and outcome in _UNMENDED:
            job.notices.append(
                f"{count:,} row(s) have the {status} 'fails_edits': they fail an edit "
                f"{_UNMENDED[outcome]}. {rules.refusals() * (outcome == 'unsolvable_rule')}".strip()
            )
        elif word == "fails_edits":
            word = "adjusted"
        counts[word] = counts.get(word, 0) + count
    working = [*flags, *done.working]
    result = job.store(
        job.sql("_marked_as_adjusted", relation=done.table, status=status, working=working)
    )
    job.drop(filled.table, marked, done.table)
    return Step(result, described, ", ".join(f"{n:,} {word}" for word, n in counts.items()))

"""The table that check_edits gives."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pyengine._engines.names import Relation
from pyengine._errors import DuckdeckError
from pyengine._jobs.job import Job
from pyengine._methods.checking.bounds import bounds
from pyengine._methods.checking.redundancy import redundant
from pyengine._methods.rules.consistency import require_consistent
from pyengine._methods.rules.program import TooHard
from pyengine._methods.rules.rule_set import RuleSet

_COLUMNS = {
    "finding": "string",
    "rule": "string",
    "column": "string",
    "lower": "float64",
    "upper": "float64",
    "records": "Int64",
    "detail": "string",
}
Finding = dict[str, Any]


def findings(rules: RuleSet, job: Job | None = None, data: Relation | None = None) -> pd.DataFrame:
    """Raises an error if the rules clash. With `data`, the records that fail each are counted."""
    try:
        require_consistent(rules)
    except TooHard:
        raise DuckdeckError(
            "The limit of work passed before a record was found that meets the rules, so they may "
            "clash. Check fewer of them at a time."
        ) from None
    rows = [*_of_rules(rules), *_of_columns(rules)]
    if job and data:
        rows += _of_records(rules, job, data)
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)


def _of_rules(rules: RuleSet) -> Iterator[Finding]:
    for rule in rules.rules:
        if rule.refusal:
            yield {"finding": "unsolvable", "rule": rule.name, "detail": rule.refusal}
    for rule, grounds in redundant(rules):
        if grounds is None:
            yield {"finding": "too_hard", "rule": rule.name, "detail": "it may be redundant"}
        else:
            names = ", ".join(other.name for other in grounds)
            detail = f"follows from {names}" if names else "always holds"
            yield {"finding": "redundant", "rule": rule.name, "detail": detail}


def _of_columns(rules: RuleSet) -> Iterator[Finding]:
    for bound in sorted(bounds(rules), key=lambda bound: bound.column):
        yield {
            "finding": "bound" if bound.text else "too_hard",
            "column": bound.column,
            "lower": bound.lower,
            "upper": bound.upper,
            "detail": bound.text or "it may have bounds",
        }


def _of_records(rules: RuleSet, job: Job, data: Relation) -> Iterator[Finding]:
    checks = [rules.check(rule) for rule in rules.rules]
    [counts] = job.rows("_rule_counts", relation=data, checks=checks).values
    for place, rule in enumerate(rules.rules):
        for finding, count in zip(("failed", "undecided"), counts[2 * place :], strict=False):
            if count:
                detail = " ".join(rule.text.split())
                yield {"finding": finding, "rule": rule.name, "records": count, "detail": detail}

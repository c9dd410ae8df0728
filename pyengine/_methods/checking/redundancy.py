"""Rules that follow from others."""

from collections.abc import Iterator, Sequence

from pyengine._methods.rules.atoms import Variables, columns_of, opposite
from pyengine._methods.rules.consistency import grown, witness
from pyengine._methods.rules.program import Budget, TooHard
from pyengine._methods.rules.rule_set import Rule, RuleSet
from pyengine._methods.rules.solver import MAX_WORK, linked_groups


def redundant(rules: RuleSet) -> Iterator[tuple[Rule, list[Rule] | None]]:
    """Each with rules that stay and imply it; or with None, if the limit of work left it open.

    Later rules go first, so that of two alike the first stays, and all can be dropped together.
    """
    kept, dropped = rules.usable, []
    for rule in reversed(rules.usable):
        others = [other for other in kept if other is not rule]
        try:
            if _follows(rule, others, rules.variables):
                kept = others
                dropped.append(rule)
        except TooHard:
            yield rule, None
    for rule in reversed(dropped):
        yield rule, _grounds(rule, kept, rules.variables)


def _grounds(rule: Rule, kept: list[Rule], variables: Variables) -> list[Rule]:
    def can_spare(names: list[str]) -> bool:
        try:
            return _follows(rule, [other for other in kept if other.name not in names], variables)
        except TooHard:
            return False

    spare = grown([], [other.name for other in kept], can_spare)
    return [other for other in kept if other.name not in spare]


def _follows(rule: Rule, others: Sequence[Rule], variables: Variables) -> bool:
    if any(rule.clauses == other.clauses for other in others):
        return True
    budget = Budget(MAX_WORK)
    groups = linked_groups([clause for other in others for clause in other.clauses], variables)
    for clause in rule.clauses:
        names = columns_of(clause)
        near = [each for columns, linked in groups if names & set(columns) for each in linked]
        denial = [opposite(atom, variables) for atom in clause]
        if witness([*near, *denial], variables, budget) is not None:
            return False
    return True

"""Edit rules: the last sweep prefers donors that pass, and rows that still fail are adjusted."""

from collections.abc import Mapping

from pyengine._engines.names import Relation, quote
from pyengine._jobs.job import Job
from pyengine._methods.adjustment.adjust import adjust
from pyengine._methods.completion.conditions import bound_rules
from pyengine._methods.completion.request import Request
from pyengine._methods.completion.source import totals
from pyengine._methods.completion.variables import Formula, Variable
from pyengine._methods.rules.rule_set import RuleSet, rules_of

# No SQL text holds it.
_CUT = "\0"


class Edits:
    def __init__(self, job: Job, request: Request, edits: Mapping[str, str]) -> None:
        self._job, self._request, self._edits = job, request, edits
        self._tolerance = job.arguments["tolerance"]

    def formulas(self) -> list[Formula]:
        types = {variable.name: variable.dtype for variable in self._request.variables}
        rules, formulas = RuleSet.parse(self._edits, types, self._tolerance), []
        for rule in rules.rules:
            texts = rules.check(rule, lambda name: f"{_CUT}{name}{_CUT}").split(_CUT)
            pieces = (self._request.find(t, "edits") if n % 2 else t for n, t in enumerate(texts))
            formulas.append(Formula(tuple(pieces)))
        return formulas

    def flags(self) -> dict[Variable, str]:
        """Of the columns that may move. One that others hang on, or that members share, may not."""
        variables = self._request.variables
        fixed = {e for v in variables for f in (v.applies, v.derived) if f for e in f.inputs}
        movable = (v for v in variables if v.is_imputed and not v.is_shared and v not in fixed)
        return {variable: f"_duckdeck_filled_{variable.number}" for variable in movable}

    def adjusted(self, table: Relation) -> tuple[Relation, list[str]]:
        """From a result with the `flags`. Returns warnings too."""
        job, request, flags = self._job, self._request, self.flags()
        rules = rules_of(job, table, {**self._bounds(), **self._edits}, self._tolerance)
        id = [variable.name for variable in request.id] + ["replicate"] * bool(request.replicates)
        done = adjust(job, table, id, rules, {v.name: f for v, f in flags.items()}, request.seed)
        select = job.sql(
            "_completion_edited",
            relation=done.table,
            moves=[
                {"column": v.name, "is_set": done.moved[v.name]}
                for v in flags
                if v.name in done.moved
            ],
            failures=[
                {"column": rule.name, "is_set": f"{rules.check(rule)} is false"}
                for rule in rules.rules
            ],
            working=[*flags.values(), *done.working],
        )
        result = job.store(select)
        job.drop(table, done.table)
        [failing] = totals(job, result, ["count(failed_edits)"])
        warning = (
            f"{failing:,} row(s) still fail an edit: see failed_edits. Only imputed values "
            f"may move. duckdeck.repair finds the reported ones that are wrong. {rules.refusals()}"
        )
        return result, [warning.strip()] * bool(failing)

    def _bounds(self) -> dict[str, str]:
        """As rules, so that no adjustment passes them."""
        return {
            f"bounds of {variable.name}": " and ".join(
                rule.sql(lambda each: quote(each.name)) for rule in rules
            )
            for variable in self._request.variables
            if (rules := bound_rules(variable))
        }

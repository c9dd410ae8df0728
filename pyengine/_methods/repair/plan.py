"""What the macros in macros/editing/repair are told. There a column is known by its place."""

from typing import Any

from pyengine._engines.names import Relation, is_number
from pyengine._errors import DuckdeckError, did_you_mean
from pyengine._jobs.job import Job
from pyengine._methods.repair.settings import Settings, listed
from pyengine._methods.rules.rule_set import Rule, rules_of

# The prefix of the columns that the steps add on the way.
WORKING = "_duckdeck_"
_CHECKED = (
    *("cells", "collapse", "min_donors", "match_on", "donors"),
    *("review", "weight", "prefix", "seed"),
)


class Plan:
    def __init__(self, job: Job, settings: Settings) -> None:
        given, self._job = job.arguments, job
        data: Relation = given["data"]
        self.id = given["id"]
        self.rules = rules = rules_of(job, data, given["edits"], given["tolerance"])
        types = {column.name: column.dtype for column in job.database.columns(f"from {data}")}
        self._spelt = {name.lower(): name for name in types}
        # A column with no values at all takes the type that the rules give it.
        self.retyped = {n: v.type for n, v in rules.variables.items() if v.type != types[n]}
        self.table = data
        if self.retyped:
            self.table = job.store(job.sql("_rows_to_repair", relation=data, types=self.retyped))
        self.types = types | self.retyped

        # The columns that are read or may change, and then those of their kept codes.
        named = list(dict.fromkeys(map(self.spelt, settings.named)))
        codes = [self._spelt.get(f"{name.lower()}_kept_code") for name in named]
        self.names = list(dict.fromkeys([*named, *filter(None, codes)]))
        ids = {name.lower() for name in given.id}
        self.judged = [self.spelt(name) for name in listed(settings.outliers.get("columns"))]
        self.amounts = [n for n in named if is_number(self.types[n]) and n.lower() not in ids]
        self.checked = {name: given[name] for name in _CHECKED}
        self.checked["outliers"] = bool(settings.outliers)
        self.for_macros = {"relation": self.table, "id": self.id, "names": self.names}
        self.for_macros["passes"] = rules.passes()

    def spelt(self, name: str) -> str:
        if name.lower() not in self._spelt:
            raise DuckdeckError(
                f"The data have no column '{name}'.{did_you_mean(name, self._spelt.values())}"
            )
        return self._spelt[name.lower()]

    def check(self, rule: Rule, side: str) -> str:
        """Over the columns _old_n or _new_n."""
        return self.rules.check(rule, lambda name: f"_{side}_{self.names.index(name)}")

    def store(self, macro: str, **arguments: Any) -> Relation:
        return self._job.store(self._job.sql(macro, plan=self.for_macros, **arguments))

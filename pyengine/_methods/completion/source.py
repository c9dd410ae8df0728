"""The caller's tables as one select, and the counts that tell what there is to do."""

import math
from collections.abc import Sequence
from typing import Any

from pyengine._engines.names import quote
from pyengine._jobs.job import Job
from pyengine._methods.completion.request import Request
from pyengine._methods.completion.variables import Variable, refuse

HOUSEHOLD_SIZE = "(household size)"


def totals(job: Job, rows: object, figures: Sequence[str]) -> list[Any]:
    if not figures:
        return []
    return list(job.rows("_completion_totals", rows=str(rows), figures=figures).values[0])


class Source:
    def __init__(self, job: Job, request: Request) -> None:
        self._job, self._request = job, request
        self.variables = [variable for variable in request.variables if variable.dtype]
        self.own_rows = job.database.count(request.data)
        own = {"relation": request.data, "argument": "data", "receives": True, "gives": True}
        self._tables: list[dict[str, Any]] = [own | {"rows_before": 0, "stand_ins": {}}]
        self.rows = self.own_rows
        if request.donor_relation:
            self._add_donor_table()
        if request.household:
            self._add_household_size(request.household)
        self._design = {
            "id": [variable.name for variable in request.id],
            "weight": request.weight and request.weight.name,
            "household": request.household and request.household.name,
        }
        for table in self._tables:
            job.rows("_completion_checks", table=table, **self._design)
        self.ranges: dict[Variable, tuple[Any, Any]] = {}
        self._count()

    def select(self, variables: Sequence[Variable], numbered: bool = False) -> str:
        tables = [
            table
            | {
                "columns": [
                    {"name": v.name, "number": v.number, "stand_in": table["stand_ins"].get(v)}
                    for v in variables
                ]
            }
            for table in self._tables
        ]
        return self._job.sql("_completion_source", tables=tables, numbered=numbered, **self._design)

    def is_blank(self, variable: Variable) -> bool:
        """Whether the caller's column has no values, and so has taken the donors' type."""
        return variable in self._tables[-1]["stand_ins"]

    def _add_donor_table(self) -> None:
        job, request, [own] = self._job, self._request, self._tables
        found = job.database.columns(f"from {request.donor_relation}")
        theirs = {column.name.lower(): column.dtype for column in found}
        lacking = {}
        counts = totals(job, request.data, [f"count({quote(v.name)})" for v in self.variables])
        for variable, count in zip(self.variables, counts, strict=True):
            dtype = theirs.get(variable.name.lower())
            if variable in request.id:
                dtype = None
            if dtype is None:
                if variable in request.named:
                    refuse(f"the donor_relation has no column '{variable.name}'. Add it.")
                lacking[variable] = f"cast(null as {variable.dtype})"
            elif not count:
                variable.dtype = dtype
                own["stand_ins"][variable] = f"cast(null as {dtype})"
            elif Variable(0, "", dtype).family != variable.family:
                refuse(
                    f"'{variable.name}' is {variable.dtype} in the data and {dtype} in the "
                    "donor_relation. Give them one type."
                )
        donor_rows = job.database.count(request.donor_relation)
        donors: dict[str, Any] = {"relation": request.donor_relation, "argument": "donor_relation"}
        donors |= {"receives": False, "gives": True, "rows_before": 0, "stand_ins": lacking}
        self._tables = [donors, own | {"gives": False, "rows_before": donor_rows}]
        self.rows += donor_rows

    def _add_household_size(self, household: Variable) -> None:
        """As a predictor. It is no column of the result."""
        size = Variable(len(self._request.variables) + 1, HOUSEHOLD_SIZE, "BIGINT")
        self._request.variables.append(size)
        self.variables.append(size)
        for table in self._tables:
            table["stand_ins"][size] = f"count(*) over (partition by {quote(household.name)})"

    def _count(self) -> None:
        figures = ["max(_weight) filter (where _gives)"]
        for v in self.variables:
            figures += [
                f"count({v.value}) filter (where _gives)",
                f"count(*) filter (where {v.gap} and _receives)",
                f"count(*) filter (where {v.gap})",
                f"count({v.value})",
                f"min({v.plain})",
                f"max({v.plain})",
            ]
        self.top_weight, *found = totals(self._job, f"({self.select(self.variables)})", figures)
        if self.top_weight == 0:
            refuse("every weight is zero, so no row can give a value. Mend them.")
        for n, v in enumerate(self.variables):
            v.known, v.gaps, v.all_gaps, values, low, high = found[6 * n : 6 * n + 6]
            v.has_codes = values + v.all_gaps < self.rows
            self.ranges[v] = low, high

    def is_finite(self, variable: Variable) -> bool:
        return all(math.isfinite(end) for end in self.ranges[variable] if isinstance(end, float))

    def require_finite(self, variable: Variable) -> None:
        if not self.is_finite(variable):
            refuse(f"'{variable.name}' holds NaN or infinity. Make them null or a number.")

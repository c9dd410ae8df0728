"""The arguments of `complete`, checked, with each name as a variable."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

from pyengine._engines.names import Relation, is_number, quote
from pyengine._errors import SqlError, did_you_mean, without_excerpt
from pyengine._jobs.job import Job
from pyengine._methods.completion.formulas import read_bound, read_formula
from pyengine._methods.completion.variables import Formula, Variable, refuse

_MOST = {"replicates": 1000, "sweeps": 1000, "neighbours": 1000}
METHODS = ("linear", "trees")
_KINDS = ("number", "category")


class Request:
    def __init__(self, job: Job) -> None:
        self._job, self._given = job, job.arguments
        given = self._given
        self.data: Relation = given["data"]
        self.donor_relation: Relation | None = given.get("donor_relation")
        columns = job.database.columns(f"from {self.data}")
        self.variables = [Variable(n, c.name, c.dtype) for n, c in enumerate(columns, start=1)]
        self._by_name = {variable.name.lower(): variable for variable in self.variables}

        self.id = self._columns(given["id"], "id")
        if not self.id:
            refuse("id must name a column. Leave it out to number the rows.")
        self.weight, self.household = self._one("weight"), self._one("household")
        self.seed = int(job.sql("_seed", macro="complete", seed=given["seed"]))
        self.replicates = _count(given["replicates"], "replicates")
        self.sweeps = _count(given["sweeps"], "sweeps")
        if self.replicates and "replicate" in self._by_name:
            refuse("the data has a column called replicate, as the result will. Rename it.")
        self.is_tracked = "duckdeck_changes" in self._by_name

        self.rules: list[Formula] = []
        self._read_formulas()
        self.impute = self._listed("impute")
        self.shared = self._listed("household_columns")
        if self.shared and not self.household:
            refuse("household_columns needs household, the column that identifies one.")
        self.blocks = self._blocks()
        is_by_column = isinstance(given["predictors"], Mapping)
        self.predictors = None if is_by_column else self._listed("predictors")
        self.predictors_of = {
            variable: self._columns(names, "predictors")
            for variable, names in (self._by_column("predictors") if is_by_column else ())
        }
        self.kinds = {variable: _kind(variable, k) for variable, k in self._by_column("kinds")}
        self.methods = {v: _method(method) for v, method in self._for_each("method")}
        self.neighbours = {v: _count(k, "neighbours") for v, k in self._for_each("neighbours")}
        self._refuse_clashes()

    def find(self, name: object, argument: str) -> Variable:
        if not isinstance(name, str):
            refuse(f"{argument} must name columns, and {name!r} is no name.")
        if name.lower() not in self._by_name:
            known = [variable.name for variable in self.variables]
            rest = f" It has: {', '.join(known[:30])}{', ...' if known[30:] else '.'}"
            mend = did_you_mean(name, known) or rest
            if argument.startswith(("applies for", "bounds for", "derived for", "donors")):
                mend += " In SQL, text takes single quotes, and a name with a dot or space double."
            refuse(f"{argument} names '{name}', and the data has no such column.{mend}")
        return self._by_name[name.lower()]

    def _columns(self, names: object, argument: str) -> list[Variable]:
        listed = names if isinstance(names, list) else [names]
        return list(dict.fromkeys(self.find(name, argument) for name in listed))

    def _listed(self, argument: str) -> list[Variable] | None:
        names = self._given[argument]
        return None if names is None else self._columns(names, argument)

    def _one(self, argument: str) -> Variable | None:
        name = self._given[argument]
        return None if name is None else self.find(name, argument)

    def _mapping(self, argument: str) -> Mapping[Any, Any]:
        given = self._given[argument]
        if given is not None and not isinstance(given, Mapping):
            refuse(f"{argument} must be a mapping from columns, not {type(given).__name__}.")
        return given or {}

    def _by_column(self, argument: str) -> Iterator[tuple[Variable, Any]]:
        for name, value in self._mapping(argument).items():
            yield self.find(name, argument), value

    def _for_each(self, argument: str) -> list[tuple[Variable, Any]]:
        given = self._given[argument]
        if given is None or isinstance(given, Mapping):
            return list(self._by_column(argument))
        return [(variable, given) for variable in self.variables]

    def _blocks(self) -> list[list[Variable]]:
        blocks = self._given["blocks"] or []
        if not isinstance(blocks, list) or not all(isinstance(each, list) for each in blocks):
            refuse("blocks must be a list of lists of columns, as in [['rent', 'deposit']].")
        found = [self._columns(block, "blocks") for block in blocks]
        members = [variable for block in found for variable in block]
        for variable in (each for each in members if members.count(each) > 1):
            refuse(f"'{variable.name}' is in two blocks. Join them, or take it out of one.")
        return found

    def _read_formulas(self) -> None:
        for name in self._mapping("derived"):
            if isinstance(name, str) and name and name.lower() not in self._by_name:
                self.variables.append(Variable(len(self.variables) + 1, name, None))
                self._by_name[name.lower()] = self.variables[-1]
        checks: list[tuple[str, Formula, str]] = []
        for variable, text in self._by_column("derived"):
            label = f"derived for '{variable.name}'"
            variable.derived = read_formula(text, label, self.find)
            held = ("cast(", *variable.derived.pieces, f" as {variable.dtype})")
            checks.append((label, Formula(held) if variable.dtype else variable.derived, "value"))
        for variable, text in self._by_column("applies"):
            label = f"applies for '{variable.name}'"
            variable.applies = read_formula(text, label, self.find)
            checks.append((label, variable.applies, "condition"))
        self._refuse_circles()
        for variable, pair in self._by_column("bounds"):
            label = f"bounds for '{variable.name}'"
            if not isinstance(pair, list) or len(pair) != 2:
                refuse(f"{label} must be a pair (low, high), with None for no bound.")
            if variable.family not in ("number", "date", "time"):
                refuse(f"{label} needs numbers or dates, and it is {variable.dtype}. Cast it.")
            if all(isinstance(end, int | float) for end in pair) and pair[0] > pair[1]:
                refuse(f"{label} has a low of {pair[0]}, above its high of {pair[1]}. Swap them.")
            variable.low, variable.high = (read_bound(e, variable, label, self.find) for e in pair)
            for end in filter(None, (variable.low, variable.high)):
                for each in (variable, *filter(end.is_just, end.inputs)):
                    each.is_bounded = True
            kind = "number" if variable.family == "number" else "value"
            checks += [(label, end, kind) for end in (variable.low, variable.high) if end]
        self.donors = None
        if self._given["donors"] is not None:
            self.donors = read_formula(self._given["donors"], "donors", self.find)
            checks.append(("donors", self.donors, "condition"))
        for label, formula, kind in checks:
            self._try_out(label, formula, kind)

    def _try_out(self, label: str, formula: Formula, kind: str) -> None:
        """On the rows, so that a fault is told before the work, and by the user's own names."""
        database, sql = self._job.database, formula.sql(lambda variable: quote(variable.name))
        select = f"select {sql} as value from {self.data}"
        try:
            [column] = database.columns(select)
            is_float = column.is_float() and kind == "number"
            faults = "isnan(value)" if is_float else "value is not null"
            found = database.count(f"({select}) where {faults}")
        except SqlError as error:
            why = without_excerpt(error).partition("\n")[0]
            refuse(f"{label} cannot be evaluated. {why}")
        if kind == "condition" and column.dtype != "BOOLEAN":
            refuse(f"{label} must be true or false, such as 'age >= 16', and is {column.dtype}.")
        if kind == "number" and found and not is_number(column.dtype):
            refuse(f"{label} must be numbers, and one is {column.dtype}.")
        if is_float and found:
            refuse(f"{label} is NaN in {found:,} row(s). Make it a number or null there.")

    def _refuse_circles(self) -> None:
        reads = {
            variable: [
                piece
                for formula in (variable.derived, variable.applies)
                for piece in (formula.pieces if formula else ())
                if isinstance(piece, Variable)
            ]
            for variable in self.variables
        }
        try:
            TopologicalSorter(reads).prepare()
        except CycleError as error:
            circle = " reads ".join(f"'{each.name}'" for each in reversed(error.args[1]))
            refuse(f"applies and derived go in a circle: {circle}. Break it.")

    def _refuse_clashes(self) -> None:
        filled = [*(self.impute or []), *(each for block in self.blocks for each in block)]
        for variable in filled:
            if variable in self.design:
                refuse(f"'{variable.name}' is the id, weight or household, so cannot be imputed.")
        for variable in (each for block in self.blocks for each in block if each.derived):
            refuse(f"'{variable.name}' is derived, so cannot be in a block.")

    @cached_property
    def read_by_formulas(self) -> set[Variable]:
        ruled = [v for v in self.variables if v.applies or v.derived or v.low or v.high]
        formulas = [f for v in ruled for f in (v.applies, v.derived, v.low, v.high) if f]
        formulas += [*filter(None, [self.donors]), *self.rules]
        return {*ruled, *(variable for formula in formulas for variable in formula.inputs)}

    @property
    def design(self) -> list[Variable]:
        """The columns that predict nothing unless they are named as predictors."""
        return [*self.id, *filter(None, (self.weight, self.household))]

    @property
    def named(self) -> set[Variable]:
        """The columns that the caller asks to be used, whatever they look like."""
        lists = [self.impute, self.predictors, self.shared, *self.blocks]
        lists += [*self.predictors_of.values(), [*self.predictors_of, *self.kinds]]
        ruled = [v for v in self.variables if v.applies or v.low or v.high]
        return {variable for each in (*lists, ruled) for variable in each or []}


def _count(value: object, argument: str) -> int | None:
    if value is not None and (type(value) is not int or not 1 <= value <= _MOST[argument]):
        refuse(f"{argument} must be a whole number from 1 to {_MOST[argument]:,}, not {value!r}.")
    return value


def _method(method: object) -> str:
    if method not in METHODS:
        refuse(f"method must be 'linear' or 'trees', not {method!r}.")
    return str(method)


def _kind(variable: Variable, kind: object) -> str | list[Any]:
    if isinstance(kind, list) and kind and variable.family in ("number", "text"):
        return kind
    if kind not in _KINDS:
        refuse(
            f"kinds for '{variable.name}' must be 'number', 'category', or for text and numbers "
            f"a list of the levels in their order, not {kind!r}."
        )
    if kind == "number" and not variable.is_measurable:
        refuse(f"'{variable.name}' is {variable.dtype}, so cannot be a number. Cast it.")
    return str(kind)

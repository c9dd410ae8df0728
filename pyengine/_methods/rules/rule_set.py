"""A set of rules over columns of known types."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import isfinite
from numbers import Number

from sqlglot import exp

from pyengine._engines.names import Relation, is_decimal, is_integer, quote
from pyengine._errors import DuckdeckError, SqlError, did_you_mean
from pyengine._jobs.job import Job
from pyengine._methods.rules.atoms import Category, Clause, Member, Variable
from pyengine._methods.rules.checks import ValueOf, chained, formula_sql, own_sql
from pyengine._methods.rules.conditions import ConditionReader
from pyengine._methods.rules.formulas import Formula, Unsupported, clauses_of, leaves
from pyengine._methods.rules.syntax import guessed_type, parse_condition


@dataclass(frozen=True)
class Rule:
    name: str
    text: str
    # As the table spells them.
    columns: tuple[str, ...]
    tree: exp.Expr
    # The normal form, with the tolerance in it. Empty if the rule is refused.
    clauses: tuple[Clause, ...] = ()
    formula: Formula = True
    # Why it is outside the class, if it is. It can still be checked.
    refusal: str | None = None


@dataclass(frozen=True)
class RuleSet:
    rules: tuple[Rule, ...]
    # The columns that some rule reads, in the order of their names.
    variables: dict[str, Variable]
    tolerance: Fraction

    @classmethod
    def parse(
        cls,
        edits: Mapping[str, str],
        types: Mapping[str, str | None] | None = None,
        tolerance: float = 0,
    ) -> "RuleSet":
        """`types` has every column of the table. A type that is not given is guessed."""
        is_number = isinstance(tolerance, Number) and not isinstance(tolerance, bool)
        if not (is_number and isfinite(tolerance) and tolerance >= 0):
            raise DuckdeckError(f"tolerance must be a number from 0 up, not {tolerance!r}.")
        trees = {name: parse_condition(text, f"The rule '{name}'") for name, text in edits.items()}
        variables = _variables(trees, types)
        spelt = {name.lower(): name for name in variables}
        rules = []
        for name, tree in trees.items():
            columns = sorted({spelt[node.name.lower()] for node in tree.find_all(exp.Column)})
            rules.append(Rule(name, edits[name], tuple(columns), tree))
        return _read(rules, variables, Fraction(str(tolerance)))

    @cached_property
    def exact(self) -> "RuleSet":
        """The same rules with no tolerance."""
        return _read(self.rules, self.variables, Fraction(0)) if self.tolerance else self

    @property
    def usable(self) -> list[Rule]:
        return [rule for rule in self.rules if not rule.refusal]

    @property
    def columns(self) -> list[str]:
        """Those of the usable rules."""
        return sorted({name for rule in self.usable for name in rule.columns})

    def clauses(self, coded: Collection[str] = ()) -> list[Clause]:
        """Those that apply to a record with kept missing codes in the columns `coded`."""
        rules = [rule for rule in self.usable if not any(name in coded for name in rule.columns)]
        # No result may hang on the order in which the rules were given.
        rules.sort(key=lambda rule: rule.name)
        return list(dict.fromkeys(clause for rule in rules for clause in rule.clauses))

    def refusals(self) -> str:
        """A sentence for each rule that is outside the class; empty if none is."""
        return " ".join(
            f"The rule '{rule.name}' is outside what can be solved: {rule.refusal}."
            for rule in self.rules
            if rule.refusal
        )

    def check(self, rule: Rule, value: ValueOf = quote) -> str:
        """SQL that is true or false, or null if a null leaves the rule undecided.

        A rule that reads a kept missing code does not apply, and is true. `value` gives the SQL
        for a column, and is asked for the columns of codes too.
        """
        test = (
            own_sql(rule.tree, self.variables, self.tolerance, value)
            if rule.refusal
            else formula_sql(rule.formula, self.variables, value)
        )
        return chained([*self.exemptions(rule, value), test], "or")

    def exemptions(self, rule: Rule, value: ValueOf = quote) -> list[str]:
        codes = [self.variables[name].code_column for name in rule.columns]
        return [f"{value(code)} is not null" for code in codes if code and code not in rule.columns]

    def passes(self, value: ValueOf = quote) -> str:
        """SQL that is true if every rule is, the refused ones too, and else false."""
        return f"coalesce({chained([self.check(r, value) for r in self.rules], 'and')}, false)"


def rules_of(job: Job, table: Relation, edits: Mapping[str, str], tolerance: float = 0) -> RuleSet:
    """The rules over a table's columns."""
    types: dict[str, str | None] = {c.name: c.dtype for c in job.database.columns(f"from {table}")}
    rules = RuleSet.parse(edits, types, tolerance)
    # A column with no values at all is read as text, whatever it is meant to hold.
    doubtful = {name for rule in rules.rules if rule.refusal for name in rule.columns}
    if texts := [name for name in sorted(doubtful) if types[name] in ("VARCHAR", '"NULL"', "NULL")]:
        counts = ", ".join(f"count({quote(name)})" for name in texts)
        [found] = job.database.query(f"select {counts} from {table}").values
        types |= {name: None for name, count in zip(texts, found, strict=True) if not count}
        rules = RuleSet.parse(edits, types, tolerance)
    for rule in rules.rules:
        if rule.refusal and all(types[name] for name in rule.columns):
            _require_checkable(job, table, rule.name, rules.check(rule))
    return rules


def _require_checkable(job: Job, table: Relation, name: str, check: str) -> None:
    try:
        [column] = job.database.columns(f"select {check} as _holds from {table}")
    except SqlError as error:
        why = str(error).partition("\n")[0]
        raise DuckdeckError(f"The rule '{name}' cannot be evaluated. {why}") from None
    if column.dtype != "BOOLEAN":
        raise DuckdeckError(
            f"The rule '{name}' gives a {column.dtype}, and must be true or false, as a >= 0 is."
        )


def _variables(
    trees: Mapping[str, exp.Expr], types: Mapping[str, str | None] | None
) -> dict[str, Variable]:
    spelt = {name.lower(): name for name in types or {}}
    guesses: dict[str, str | None] = {}
    for rule, tree in trees.items():
        if tree.find(exp.Query, exp.AggFunc, exp.Window, exp.Star, exp.Placeholder):
            raise DuckdeckError(f"The rule '{rule}' must read one record's own columns, by name.")
        for node in tree.find_all(exp.Column):
            if node.table or (types is not None and node.name.lower() not in spelt):
                written = ".".join(part.name for part in node.parts)
                raise DuckdeckError(
                    f"The rule '{rule}' reads '{written}', and the data have no such column."
                    + did_you_mean(written, spelt.values())
                )
            name = spelt.setdefault(node.name.lower(), node.name)
            guesses[name] = guesses.get(name) or guessed_type(node)
    return {
        name: _variable(
            name,
            (types or {}).get(name) or guesses[name] or "DOUBLE",
            spelt.get(f"{name.lower()}_kept_code"),
        )
        for name in sorted(guesses)
    }


def _variable(name: str, type: str, code_column: str | None) -> Variable:
    step = Fraction(is_integer(type))
    if is_decimal(type):
        step = Fraction(1, 10 ** int(type[:-1].partition(",")[2] or 0))
    categories: tuple[Category, ...] = ()
    if type == "BOOLEAN":
        categories = (False, True)
    elif type == "VARCHAR":
        categories = (None,)
    elif type.startswith("ENUM(") and type.endswith(")"):
        categories = tuple(sorted(e.name for e in exp.DataType.build(type, "duckdb").expressions))
    return Variable(name, type, step, categories, code_column)


def _read(rules: Iterable[Rule], variables: dict[str, Variable], tolerance: Fraction) -> RuleSet:
    read = []
    named: dict[str, set[Category]] = {name: set() for name in variables}
    for rule in rules:
        try:
            if any(name.lower().endswith("_kept_code") for name in rule.columns):
                raise Unsupported("it reads the column of a kept missing code")
            formula = ConditionReader(variables, tolerance).condition(rule.tree)
            read.append(replace(rule, formula=formula, clauses=tuple(clauses_of(formula))))
        except (Unsupported, RecursionError) as error:
            why = str(error) if isinstance(error, Unsupported) else "it has too many branches"
            read.append(replace(rule, formula=True, clauses=(), refusal=why))
            continue
        for leaf in leaves(formula):
            if isinstance(leaf, Member):
                named[leaf.column] |= leaf.values
    variables = {
        name: replace(variable, categories=(*sorted(named[name], key=str), None))
        if variable.type == "VARCHAR"
        else variable
        for name, variable in variables.items()
    }
    return RuleSet(tuple(read), variables, tolerance)

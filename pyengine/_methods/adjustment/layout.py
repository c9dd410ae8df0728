"""The working names of the rules' columns, and the rules as SQL over those."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from pyengine._methods.rules.atoms import Clause, columns_of
from pyengine._methods.rules.checks import chained, formula_sql
from pyengine._methods.rules.rule_set import RuleSet


@dataclass(frozen=True)
class Layout:
    rules: RuleSet
    # Column -> the condition under which it may move.
    movable: Mapping[str, str]

    @cached_property
    def names(self) -> list[str]:
        """The columns that are read, as _x_0, _x_1 and so on. The movable come first."""
        codes = [v.code_column for v in self.rules.variables.values() if v.code_column]
        return list(dict.fromkeys([*self.amounts, *self.movable, *self.rules.columns, *codes]))

    @cached_property
    def amounts(self) -> list[str]:
        return [name for name in self.movable if not self.rules.variables[name].categories]

    @cached_property
    def cells(self) -> list[dict[str, Any]]:
        """The movable columns, as the macros take them."""
        cells = []
        for name in self.names[: len(self.movable)]:
            variable = self.rules.variables[name]
            step = Decimal(variable.step.numerator) / variable.step.denominator
            cells.append(
                {
                    "name": name,
                    "may_move": self.movable[name],
                    "type": variable.type,
                    "is_amount": not variable.categories,
                    "step": f"{step:f}" if step else None,
                }
            )
        return cells

    def value(self, name: str) -> str:
        return f"_x_{self.names.index(name)}"

    def demands(self, rules: RuleSet) -> Iterator[tuple[Clause, str]]:
        """Each clause that reads a movable column, and SQL for the rows that it is put to."""
        for rule in rules.usable:
            for clause in rule.clauses:
                read = sorted(columns_of(clause))
                if free := [f"_free_{self.names.index(n)}" for n in read if n in self.movable]:
                    tests = [f"not ({test})" for test in rules.exemptions(rule, self.value)]
                    tests += [f"{self.value(name)} is not null" for name in read]
                    yield clause, chained([chained(free, "or"), *tests], "and")

    @cached_property
    def breaks(self) -> str:
        """SQL that is true for a row that fails where one of its free cells has a say."""
        tests = []
        for clause, applies in self.demands(self.rules):
            atoms = [formula_sql(atom, self.rules.variables, self.value) for atom in clause]
            tests.append(f"({applies} and not {chained(atoms, 'or')})")
        return chained(tests or ["false"], "or")

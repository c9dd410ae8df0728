"""What the macros in macros/known_errors are told. There a column is known by its number."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pyengine._engines.names import Column, double, is_decimal, is_number, quote
from pyengine._errors import DuckdeckError, did_you_mean
from pyengine._methods.known_errors.balances import Balance, balances_of, linked, rounding_moves
from pyengine._methods.known_errors.causes import Causes
from pyengine._methods.rules.checks import chained
from pyengine._methods.rules.rule_set import RuleSet


class Plan:
    def __init__(
        self,
        columns: Sequence[Column],
        id: Sequence[str],
        rules: RuleSet,
        causes: Causes,
        costs: Mapping[str, str],
    ) -> None:
        self._rules, self._causes, self._costs = rules, causes, costs
        self._types = {column.name: column.dtype for column in columns}
        self._spelt = {name.lower(): name for name in self._types}
        self._ids = {name.lower() for name in id}
        self._references = {
            self._amount("reference", name): size for name, size in causes.reference.items()
        }
        self._amounts = {self._amount("amounts", name) for name in causes.amounts}
        numbers = {name for name in rules.variables if is_number(self._types[name])}
        self.balances = balances_of(rules, numbers)
        self._changeable = sorted(
            {name for each in self.balances for name in each.terms}
            | {*self._references, *self._amounts}
        )
        others = sorted(rules.variables.keys() - set(self._changeable))
        codes = [self._code(name) for name in self._changeable + others]
        names = dict.fromkeys([*self._changeable, *others, *filter(None, codes)])
        self._numbers = {name: n for n, name in enumerate(names, 1)}

    def for_macros(self) -> dict[str, Any]:
        return {
            "causes": self._causes.wanted,
            "factor": double(self._causes.factor),
            "names": list(self._numbers),
            "columns": list(map(self._column, self._changeable)),
            "balances": list(map(self._balance, self.balances)),
            "moves": [
                (place + 1, number, self._numbers[name], by)
                for number, (place, move) in enumerate(rounding_moves(self.balances))
                for name, by in move.items()
            ],
            "rules": [
                {
                    "before": self._rules.check(rule, self._old),
                    "after": self._rules.check(rule, self._new),
                    "reads": reads,
                }
                for rule in self._rules.rules
                if (reads := self._numbered(set(rule.columns) & set(self._changeable)))
            ],
        }

    def groups(self) -> list[dict[str, list[int]]]:
        """Columns that are in the wrong units together, if at all: the whole record comes first."""
        groups = [linked(name, self.balances) for name in sorted(self._references)]
        if self._amounts:
            ties = (linked(name, self.balances) for name in self._amounts)
            groups.insert(0, frozenset().union(*groups, *ties))
        return [
            {
                "columns": self._numbered(group),
                "balances": [
                    n for n, each in enumerate(self.balances, 1) if group.issuperset(each.terms)
                ],
            }
            for group in dict.fromkeys(groups)
        ]

    def _amount(self, argument: str, name: str) -> str:
        if not (found := self._spelt.get(name.lower())):
            raise DuckdeckError(
                f"{argument} names '{name}', and the data have no such column."
                + did_you_mean(name, self._types)
            )
        if not is_number(self._types[found]) or name.lower() in self._ids:
            raise DuckdeckError(f"{argument} names '{name}', which is not an amount.")
        return found

    def _code(self, name: str) -> str | None:
        return self._spelt.get(f"{name.lower()}_kept_code")

    def _numbered(self, names: Iterable[str]) -> list[int]:
        return sorted(self._numbers[name] for name in names)

    def _old(self, name: str) -> str:
        return f"_x_{self._numbers[name]}"

    def _new(self, name: str) -> str:
        number = self._numbers[name]
        return f"_y_{number}" if number <= len(self._changeable) else f"_x_{number}"

    def _known(self, name: str) -> str:
        value, code = f"cast({self._old(name)} as double)", self._code(name)
        return f"case when {self._old(code)} is null then {value} end" if code else value

    def _column(self, name: str) -> dict[str, Any]:
        type = self._types[name]
        scale = int(type[:-1].partition(",")[2] or 0) if is_decimal(type) else None
        return {
            "name": name,
            "type": type,
            # A double has no more good places than this to give a decimal.
            "places": None if scale is None else min(scale, 6),
            "known": self._known(name),
            "cost": "cast('inf' as double)" if name.lower() in self._ids else self._costs.get(name),
            "reference": self._reference(name),
        }

    def _reference(self, name: str) -> str | None:
        size = self._references.get(name)
        if not isinstance(size, str):
            return None if size is None else double(size)
        if not (column := self._spelt.get(size.lower())):
            return size
        code = self._code(column)
        return (
            f"case when {quote(code)} is null then {quote(column)} end" if code else quote(column)
        )

    def _balance(self, balance: Balance) -> dict[str, Any]:
        terms = [f"{double(each)} * {self._known(name)}" for name, each in balance.terms.items()]
        is_coarse = any(self._types[name] == "FLOAT" for name in balance.terms)
        limit = self._causes.rounding
        return {
            "check": self._rules.check(balance.rule, self._old),
            "excess": chained([*terms, double(-balance.centre)], "+"),
            "slack": double(balance.slack),
            "precision": double(2e-7 if is_coarse else 1e-14),
            "size": chained([f"abs({term})" for term in terms], "+"),
            "rounding": double(len(terms) // 2 if limit is None else limit),
            "terms": [
                (self._numbers[name], double(each), balance.is_total(name))
                for name, each in balance.terms.items()
            ],
        }

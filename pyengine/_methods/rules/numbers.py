"""Reads the arithmetic of a rule."""

from abc import ABC, abstractmethod
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from sqlglot import exp

from pyengine._engines.names import is_number
from pyengine._methods.rules import amounts
from pyengine._methods.rules.amounts import Amount, Choice, Extreme, Ratio, Sum, constant_of, times
from pyengine._methods.rules.atoms import Variable, Variables
from pyengine._methods.rules.formulas import Formula, Unsupported
from pyengine._methods.rules.syntax import bare

MAX_BRANCHES = 100


def outside(node: exp.Expr, why: str = "is not linear") -> Unsupported:
    try:
        text = node.sql("duckdb", comments=False)
    except RecursionError:
        text = "a part of it"
    return Unsupported(f"{text if len(text) <= 60 else text[:57] + '...'} {why}")


def branches(node: exp.Case | exp.If) -> tuple[list[tuple[exp.Expr, exp.Expr]], exp.Expr]:
    """Each condition with its result, and the result if none holds."""
    last = node.args.get("default" if isinstance(node, exp.Case) else "false")
    if last is None:
        raise outside(node, "has no else, and so is null for some records: add `else true`")
    if isinstance(node, exp.If):
        return [(node.this, node.args["true"])], last
    if len(node.args["ifs"]) > MAX_BRANCHES:
        raise outside(node, f"has more than {MAX_BRANCHES} branches")
    subject = node.this
    return [
        (exp.EQ(this=subject.copy(), expression=each.this.copy()) if subject else each.this, then)
        for each in node.args["ifs"]
        if (then := each.args["true"])
    ], last


class NumberReader(ABC):
    def __init__(self, variables: Variables) -> None:
        self.variables = variables
        self._by_key = {name.lower(): variable for name, variable in variables.items()}

    @abstractmethod
    def condition(self, node: exp.Expr, wanted: bool, is_exact: bool) -> Formula: ...

    def variable(self, node: exp.Expr) -> Variable | None:
        return self._by_key[node.name.lower()] if isinstance(node, exp.Column) else None

    def amount(self, node: exp.Expr) -> Amount:
        found = self.amount_or_ratio(node)
        if isinstance(found, Ratio):
            raise outside(node)
        return found

    def amount_or_ratio(self, node: exp.Expr) -> Amount | Ratio:
        node = bare(node)
        if variable := self.variable(node):
            if not is_number(variable.type):
                raise outside(node, f"is {variable.type}, and not a number")
            return Sum({variable.name: Fraction(1)})
        if isinstance(node, exp.Literal):
            return Sum({}, _number(node))
        if isinstance(node, exp.Neg):
            return times(self.amount(node.this), -1)
        if isinstance(node, exp.Cast) and node.to.is_type("double"):
            return self.amount_or_ratio(node.this)
        if isinstance(node, exp.Add | exp.Sub):
            return self._sum(node)
        if isinstance(node, exp.Mul):
            return self._product(node)
        if isinstance(node, exp.Div):
            return self._quotient(node)
        if isinstance(node, exp.Abs):
            inner = self.amount(node.this)
            return amounts.plus(Extreme(True, (inner, times(inner, -1))), Sum({}))
        if isinstance(node, exp.Greatest | exp.Least):
            parts = tuple(map(self.amount, [node.this, *node.expressions]))
            return amounts.plus(Extreme(isinstance(node, exp.Greatest), parts), Sum({}))
        if isinstance(node, exp.Case | exp.If):
            cases, last = branches(node)
            result = self.amount(last)
            for when, then in reversed(cases):
                guards = self.condition(when, True, True), self.condition(when, False, True)
                result = Choice(*guards, (self.amount(then), result))
            return result
        if isinstance(node, exp.Coalesce | exp.Null):
            raise outside(node, "gives a null a meaning, where locating takes it for a gap")
        raise outside(node)

    def _sum(self, node: exp.Expr) -> Amount:
        total: Amount = Sum({})
        while isinstance(node, exp.Add | exp.Sub):
            sign = 1 if isinstance(node, exp.Add) else -1
            total, node = amounts.plus(total, times(self.amount(node.expression), sign)), node.this
        return amounts.plus(total, self.amount(node))

    def _product(self, node: exp.Mul) -> Amount | Ratio:
        sides = self.amount_or_ratio(node.this), self.amount_or_ratio(node.expression)
        for one, other in (sides, sides[::-1]):
            if (factor := constant_of(other)) is None:
                continue
            if not isinstance(one, Ratio):
                return times(one, factor)
            if factor > 0 and isinstance(above := times(one.above, factor), Sum):
                return Ratio(above, one.below, one.is_guarded)
        raise outside(node)

    def _quotient(self, node: exp.Div) -> Amount | Ratio:
        above, divisor = self.amount(node.this), bare(node.expression)
        is_guarded = (
            isinstance(divisor, exp.Nullif) and constant_of(self.amount(divisor.expression)) == 0
        )
        below = self.amount(divisor.this if is_guarded else divisor)
        if factor := constant_of(below):
            return times(above, 1 / factor)
        if factor is None and isinstance(above, Sum) and isinstance(below, Sum):
            return Ratio(above, below, is_guarded)
        raise outside(node)


def _number(node: exp.Literal) -> Fraction:
    try:
        number = Decimal(node.name)
    except InvalidOperation:
        raise outside(node, "is not a number") from None
    if not number.is_finite() or abs(number.adjusted()) > 30 or len(node.name) > 40:
        raise outside(node, "is too large, too small or too long a number")
    return Fraction(number)

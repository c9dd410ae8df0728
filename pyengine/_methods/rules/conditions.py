"""Reads a rule's logic into a formula."""

from fractions import Fraction

from sqlglot import exp

from pyengine._methods.rules.amounts import Amount, Choice, Ratio, Sum, constant_of, minus, times
from pyengine._methods.rules.atoms import Member, Operator, Variables, linear
from pyengine._methods.rules.formulas import Formula, Present, Unsupported, all_of, any_of, joined
from pyengine._methods.rules.numbers import NumberReader, branches, outside
from pyengine._methods.rules.syntax import bare

_SIGNS: dict[object, str] = {
    exp.EQ: "=",
    exp.NEQ: "!=",
    exp.LT: "<",
    exp.LTE: "<=",
    exp.GT: ">",
    exp.GTE: ">=",
}
_NEGATED = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_MIRRORED = {"=": "=", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_MAX_STEPS = 50_000


class ConditionReader(NumberReader):
    def __init__(self, variables: Variables, tolerance: Fraction) -> None:
        super().__init__(variables)
        self._tolerance = tolerance
        self._steps = 0

    def _count_step(self) -> None:
        # A guard is read twice, so nested ones would double the work at each level.
        self._steps += 1
        if self._steps > _MAX_STEPS:
            raise Unsupported(f"it unfolds into more than {_MAX_STEPS:,} comparisons")

    def condition(self, node: exp.Expr, wanted: bool = True, is_exact: bool = False) -> Formula:
        """When the node is `wanted`. The tolerance is for what a rule demands, not its premise."""
        self._count_step()
        node = bare(node)
        if isinstance(node, exp.Boolean):
            return bool(node.this) == wanted
        if (variable := self.variable(node)) and variable.type == "BOOLEAN":
            return Member(variable.name, frozenset([wanted]))
        if isinstance(node, exp.Not):
            return self.condition(node.this, not wanted, is_exact)
        if isinstance(node, exp.And | exp.Or):
            parts = (self.condition(part, wanted, is_exact) for part in node.flatten(unnest=False))
            return joined(isinstance(node, exp.And) == wanted, parts)
        if isinstance(node, exp.Case | exp.If):
            return self._case(node, wanted, is_exact)
        if isinstance(node, exp.Is):
            return self._is(node, wanted != bool(node.args.get("negate")), is_exact)
        if isinstance(node, exp.Between) and not node.args.get("symmetric"):
            ends = (">=", node.args["low"]), ("<=", node.args["high"])
            return joined(wanted, (self._compared(node.this, *e, wanted, is_exact) for e in ends))
        if isinstance(node, exp.In) and node.expressions:
            if member := self._member(node.this, node.expressions, wanted):
                return member
            tests = (self._compared(node.this, "=", e, wanted, is_exact) for e in node.expressions)
            return joined(not wanted, tests)
        if sign := _SIGNS.get(type(node)):
            return self._compared(node.this, sign, node.expression, wanted, is_exact)
        raise outside(node, "is not a linear comparison or a list of categories")

    def _case(self, node: exp.Case | exp.If, wanted: bool, is_exact: bool) -> Formula:
        cases, last = branches(node)
        parts: list[Formula] = []
        earlier: list[Formula] = []
        for when, then in cases:
            unless = self.condition(when, False, True)
            parts.append(any_of(*earlier, unless, self.condition(then, wanted, is_exact)))
            earlier.append(self.condition(when, True, True))
        return all_of(*parts, any_of(*earlier, self.condition(last, wanted, is_exact)))

    def _is(self, node: exp.Is, wanted: bool, is_exact: bool) -> Formula:
        if isinstance(node.expression, exp.Boolean):
            return self.condition(node.this, wanted == node.expression.this, is_exact)
        variable = self.variable(bare(node.this))
        if variable and isinstance(node.expression, exp.Null) and not wanted:
            return Present(variable.name)
        raise outside(node, "gives a null a meaning, where locating takes it for a gap")

    def _member(self, node: exp.Expr, values: list[exp.Expr], wanted: bool) -> Member | None:
        variable, values = self.variable(bare(node)), list(map(bare, values))
        is_text = variable and variable.categories and variable.type != "BOOLEAN"
        if not (variable and is_text and all(value.is_string for value in values)):
            return None
        return Member(variable.name, frozenset(value.name for value in values), not wanted)

    def _is_condition(self, node: exp.Expr) -> bool:
        variable = self.variable(node := bare(node))
        kinds = exp.Boolean | exp.Predicate | exp.Connector | exp.Not
        return variable.type == "BOOLEAN" if variable else isinstance(node, kinds)

    def _compared(
        self, left: exp.Expr, sign: str, right: exp.Expr, wanted: bool, is_exact: bool
    ) -> Formula:
        slack = self._tolerance if wanted and not is_exact else Fraction(0)
        sign = sign if wanted else _NEGATED[sign]
        for one, other in ((left, right), (right, left)) if sign in ("=", "!=") else ():
            if member := self._member(one, [other], sign == "="):
                return member
            if self._is_condition(one):
                return self._equivalent(one, bare(other), sign == "=")
        first, second = self.amount_or_ratio(left), self.amount_or_ratio(right)
        if isinstance(second, Ratio):
            first, second, sign = second, first, _MIRRORED[sign]
        if isinstance(first, Ratio) and (bound := constant_of(second)) is not None:
            return self._ratio(first, sign, bound, slack)
        if isinstance(first, Ratio) or isinstance(second, Ratio):
            raise Unsupported("a ratio of columns can be compared only with a number")
        return self._signed(minus(first, second), sign, slack)

    def _equivalent(self, one: exp.Expr, other: exp.Expr, is_same: bool) -> Formula:
        if other.is_number and other.name in ("0", "1"):
            other = exp.Boolean(this=other.name == "1")
        return all_of(
            any_of(self.condition(one, False, True), self.condition(other, is_same, True)),
            any_of(self.condition(one, True, True), self.condition(other, not is_same, True)),
        )

    def _ratio(self, ratio: Ratio, sign: str, bound: Fraction, slack: Fraction) -> Formula:
        def exactly(amount: Amount, sign: str) -> Formula:
            return self._signed(amount, sign, Fraction(0))

        excess = minus(ratio.above, times(ratio.below, bound))
        # Over zero, a negative number is minus infinity. Any other counts as large.
        at_zero: Formula = not ratio.is_guarded and sign != "="
        if at_zero and sign != "!=":
            at_zero = exactly(ratio.above, "<" if sign[0] == "<" else ">=")
        return all_of(
            any_of(exactly(ratio.below, "<="), self._signed(excess, sign, slack)),
            any_of(exactly(ratio.below, ">="), self._signed(excess, _MIRRORED[sign], slack)),
            any_of(exactly(ratio.below, "!="), at_zero),
        )

    def _signed(self, amount: Amount, sign: str, slack: Fraction) -> Formula:
        """When `amount <sign> 0`."""
        self._count_step()
        if sign == "!=":
            return any_of(self._signed(amount, "<", slack), self._signed(amount, ">", slack))
        if sign[0] == ">":
            return self._signed(times(amount, -1), _MIRRORED[sign], slack)
        if isinstance(amount, Choice):
            then, otherwise = (self._signed(part, sign, slack) for part in amount.parts)
            return all_of(any_of(amount.unless, then), any_of(amount.when, otherwise))
        if isinstance(amount, Sum):
            # Rounding lies between amounts. A bound on one column, or a code, is exact.
            if sign == "<" or sum(map(bool, amount.terms.values())) < 2:
                slack = Fraction(0)
            if sign != "=" or not slack:
                operator: Operator = "=" if sign == "=" else "<" if sign == "<" else "<="
                return linear(amount.terms, operator, slack - amount.constant, self.variables)
        elif sign != "=":
            return joined(amount.is_greatest, (self._signed(p, sign, slack) for p in amount.parts))
        return all_of(self._signed(amount, "<=", slack), self._signed(amount, ">=", slack))

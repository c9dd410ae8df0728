"""What a draw must respect, as SQL over a recipient, `taker`, and a candidate, `donor`."""

from collections.abc import Collection, Sequence

from pyengine._engines.names import is_decimal, is_integer
from pyengine._methods.completion.request import Request
from pyengine._methods.completion.variables import Formula, Variable, all_of, any_of


class Conditions:
    """For the draw of `drawn`. A gap in a `later` column counts as unknown, since that column's own
    draw will answer for any rule that the two share."""

    def __init__(
        self, request: Request, drawn: Sequence[Variable], later: Collection[Variable]
    ) -> None:
        self._request, self._later = request, later
        self._drawn = [variable for variable in drawn if variable.is_imputed]
        self._all_drawn = drawn

    def _read(self, variable: Variable) -> str:
        own = f"taker.{variable.value}"
        if variable in self._drawn:
            return f"(case when taker.{variable.gap} then donor.{variable.value} else {own} end)"
        if variable in self._later and variable.is_imputed:
            return f"(case when not taker.{variable.gap} then {own} end)"
        return own

    def _is_touched(self, formula: Formula) -> bool:
        return any(variable in self._drawn for variable in formula.inputs)

    def passes(self, is_last: bool) -> str | None:
        rules = self._request.rules if is_last else []
        tests = [rule.sql(self._read) for rule in rules if self._is_touched(rule)]
        for variable in self._request.variables:
            for rule in bound_rules(variable):
                if self._is_touched(rule):
                    tests.append(self._if_asked(variable, rule.sql(self._read)))
            if variable in self._later and variable.is_bounded and variable.is_imputed:
                tests += self._leaves_room(variable)
            if variable.applies and variable.dtype and self._is_touched(variable.applies):
                is_asked = variable.applies.sql(self._read)
                tests.append(f"(not {self._was_asked(variable)} or {is_asked})")
            if variable.applies and variable in self._drawn and len(self._all_drawn) > 1:
                tests.append(self._if_asked(variable, f"({self._read(variable)} is not null)"))
        return all_of(f"({test} is not false)" for test in tests) if tests else None

    def _leaves_room(self, later: Variable) -> list[str]:
        """That the bounds of a gap which is yet to be drawn do not cross."""
        lows, highs = self._bounds(later, ())
        return [
            self._if_asked(later, f"({low.sql(self._read)} <= {high.sql(self._read)})")
            for low in lows
            for high in highs
            if self._is_touched(low) or self._is_touched(high)
        ]

    def _was_asked(self, variable: Variable) -> str:
        """Whoever answered a question was asked it, and so was asked its filters."""
        signs = [f"(not taker.{variable.gap} and taker.{variable.value} is not null)"]
        for other in self._request.variables:
            applies = other.applies
            if other.dtype and applies and applies.needs_all and variable in applies.pieces:
                signs.append(self._was_asked(other))
        return any_of(signs)

    def _if_asked(self, variable: Variable, test: str) -> str:
        if not variable.applies:
            return test
        return f"({variable.applies.sql(self._read)} is not true or {test})"

    def _bounds(
        self, variable: Variable, beside: Collection[Variable]
    ) -> tuple[list[Formula], list[Formula]]:
        """Its lows and highs. A column that it bounds, and that is not `beside` it, is one too."""
        lows, highs = [variable.low], [variable.high]
        for other in self._request.variables:
            for bound, mirrored in ((other.high, lows), (other.low, highs)):
                if bound and bound.is_just(variable) and other not in beside:
                    mirrored.append(Formula((other,)))
        low, high = ([b for b in ends if b and variable not in b.inputs] for ends in (lows, highs))
        return low, high

    def limits(self, variable: Variable) -> tuple[str | None, str | None]:
        """Its lowest and highest value."""
        lows, highs = self._bounds(variable, self._all_drawn)
        return self._limit(variable, lows, "greatest"), self._limit(variable, highs, "least")

    def _limit(self, variable: Variable, bounds: list[Formula], tightest: str) -> str | None:
        ends = [bound.sql(self._read) for bound in bounds]
        if not ends or not variable.is_imputed:
            return None
        return _in_type(variable, f"{tightest}({', '.join(ends)}, null)", tightest == "greatest")

    def sets(self, is_last: bool) -> dict[str, str]:
        """The state's new values. Until the last sweep, only those that a formula reads."""
        sets: dict[str, str] = {}
        for variable in self._all_drawn:
            score = f"donor.{variable.score}"
            news = {variable.score: score if variable.may_stay_null else f"coalesce({score}, 0)"}
            if variable.is_imputed and (is_last or variable in self._request.read_by_formulas):
                news[variable.value] = self._within_limits(variable)
            if variable.is_imputed and is_last and self._request.is_tracked:
                news[variable.donor] = "donor._name"
            if variable.is_imputed and is_last and variable.is_bounded:
                news[variable.moved] = f"{news[variable.value]} != donor.{variable.value}"
            if len(self._all_drawn) == 1 and not variable.applies:
                return news
            is_asked = variable.applies.sql(self._read) if variable.applies else "true"
            sets |= {
                name: f"case when not taker.{variable.gap} then taker.{name} "
                f"when {is_asked} then {new} end"
                for name, new in news.items()
            }
        return sets

    def _within_limits(self, variable: Variable) -> str:
        """If no donor is inside the bounds, the nearer one stands in; null, if they cross."""
        value, (low, high) = f"donor.{variable.value}", self.limits(variable)
        cases = []
        if variable.is_shared and (low or high):
            # The household's own value stands, and a drawn one must suit every member.
            cases.append(f"when donor._home = taker._home then {value}")
            asked = variable.applies.sql(self._read) if variable.applies else "true"
            low, high = (
                end
                and f"{tightest}(case when {asked} then {end} end) over (partition by taker._home)"
                for tightest, end in (("max", low), ("min", high))
            )
        cases += [f"when {low} > {high} then null"] if low and high else []
        cases += [
            f"when {value} {sign} {end} then {end}"
            for sign, end in (("<", low), (">", high))
            if end
        ]
        return f"case {' '.join(cases)} else {value} end" if cases else value


def bound_rules(variable: Variable) -> list[Formula]:
    ends = ((" >= (", variable.low), (" <= (", variable.high))
    return [Formula((variable, sign, *end.pieces, ")")) for sign, end in ends if end]


def _in_type(variable: Variable, bound: str, is_low: bool) -> str:
    """The nearest value inside the bound that the column can hold."""
    dtype = variable.dtype or ""
    if not (is_integer(dtype) or is_decimal(dtype)):
        return bound
    unit = 10 ** int(dtype.rstrip(")").rpartition(",")[2]) if is_decimal(dtype) else 1
    units = f"cast({bound} as double) * {unit}"
    # The allowance is for a bound of whole cents that a double holds a hair too high or low.
    inside = f"ceil({units} - 1e-6)" if is_low else f"floor({units} + 1e-6)"
    return f"({inside} / {unit})"

"""SQL that checks a rule. Values that differ only by floating-point noise count as equal."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from sqlglot import exp

from pyengine._engines.names import double, is_number, literal, quote
from pyengine._methods.rules.atoms import Member, Variables
from pyengine._methods.rules.formulas import Formula, Junction, Present
from pyengine._methods.rules.syntax import bare

# From a column's name to the SQL for its value.
ValueOf = Callable[[str], str]
_ARITHMETIC = (
    *(exp.Add, exp.Sub, exp.Mul, exp.Div, exp.Neg, exp.Paren, exp.Pow, exp.Abs, exp.Round),
    *(exp.Coalesce, exp.Nullif, exp.Greatest, exp.Least, exp.Sqrt, exp.Ln, exp.Exp, exp.Identifier),
)


def chained(parts: Sequence[str], operator: str) -> str:
    """In brackets; a long run is halved, since an engine limits an expression's depth."""
    if len(parts) > 16:
        half = len(parts) // 2
        parts = [chained(parts[:half], operator), chained(parts[half:], operator)]
    return "(" + f" {operator} ".join(parts) + ")"


def formula_sql(formula: Formula, variables: Variables, value: ValueOf = quote) -> str:
    if isinstance(formula, bool):
        return str(formula).lower()
    if isinstance(formula, Junction):
        parts = [formula_sql(part, variables, value) for part in formula.parts]
        return chained(parts, "and" if formula.needs_all else "or")
    if isinstance(formula, Present):
        return f"({value(formula.column)} is not null)"
    if isinstance(formula, Member):
        column, is_flag = value(formula.column), variables[formula.column].type == "BOOLEAN"
        listed = ", ".join(
            sorted(str(v).lower() if is_flag else literal(v) for v in formula.values)
        )
        column = column if is_flag else f"cast({column} as varchar)"
        return f"({column} {'not in' if formula.is_negated else 'in'} ({listed}))"
    terms, noises = [], [double(formula.margin(variables))]
    for name, coefficient in formula.terms:
        number = f"cast({value(name)} as double)"
        terms.append(number if coefficient == 1 else f"{double(coefficient)} * {number}")
        noises.append(
            f"{double(abs(coefficient) * variables[name].relative_noise)} * abs({number})"
        )
    excess = chained([*terms, double(-formula.bound)] if formula.bound else terms, "+")
    # With the noise on this side, a NaN fails.
    if formula.operator == "<":
        return f"({excess} + {chained(noises, '+')} < 0)"
    return f"({'abs' if formula.operator == '=' else ''}{excess} - {chained(noises, '+')} <= 0)"


def own_sql(tree: exp.Expr, variables: Variables, tolerance: Fraction, value: ValueOf) -> str:
    """A rule outside the class as it was written, with room in the comparisons that it demands."""
    by_key = {name.lower(): variable for name, variable in variables.items()}

    def written(node: exp.Expr) -> str:
        holder = exp.Paren(this=node.copy())
        for column in list(holder.find_all(exp.Column)):
            if variable := by_key.get(column.name.lower()):
                column.replace(exp.Var(this=value(variable.name)))
        return holder.sql("duckdb", comments=False, copy=False)

    def is_arithmetic(node: exp.Expr) -> bool:
        if isinstance(node, exp.Column):
            return is_number(by_key[node.name.lower()].type)
        return isinstance(node, _ARITHMETIC) or node.is_number

    def demanded(node: exp.Expr) -> str:
        node = bare(node)
        if isinstance(node, exp.And | exp.Or):
            return chained([demanded(part) for part in node.flatten(unnest=False)], node.key)
        sides = list(node.iter_expressions())
        if not isinstance(node, exp.EQ | exp.LTE | exp.GTE) or not all(
            is_arithmetic(part) for side in sides for part in side.walk()
        ):
            return written(node)
        left, right = (f"cast({written(side)} as double)" for side in (node.this, node.expression))
        read = [by_key[name] for name in {c.name.lower() for c in node.find_all(exp.Column)}]
        relative = max((variable.relative_noise for variable in read), default=0)
        sizes = [left, right, *sorted(f"cast({value(each.name)} as double)" for each in read)]
        noise = chained([f"coalesce(abs({size}), 0)" for size in sizes], "+")
        excess = f"{right} - {left}" if isinstance(node, exp.GTE) else f"{left} - {right}"
        excess = f"abs({excess})" if isinstance(node, exp.EQ) else excess
        room = double(float(tolerance) * (len(read) > 1) + 1e-9)
        return f"({written(node)} or {excess} - {double(relative)} * {noise} <= {room})"

    return demanded(tree)

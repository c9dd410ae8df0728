"""Refuses SQL that sqlglot may have grouped otherwise than DuckDB does, such as `a = b is null`."""

from sqlglot import exp

from pyengine._errors import DuckdeckError

# DuckDB's operators, from the loosest to the tightest.
_LEVELS = [
    (exp.Or,),
    (exp.And,),
    (exp.Not,),
    (exp.Is, exp.NullSafeEQ, exp.NullSafeNEQ),
    (exp.EQ, exp.NEQ, exp.LT, exp.LTE, exp.GT, exp.GTE),
    (exp.Between, exp.In, exp.Like, exp.ILike),
    (exp.DPipe, exp.BitwiseAnd, exp.BitwiseOr, exp.BitwiseLeftShift, exp.BitwiseRightShift),
    (exp.Add, exp.Sub),
    (exp.Mul, exp.Div, exp.IntDiv, exp.Mod),
]
_LEVEL_OF: dict[type, int] = {kind: n for n, kinds in enumerate(_LEVELS) for kind in kinds}


def _is_misgrouped(node: exp.Expr) -> bool:
    if isinstance(node, exp.Intersect):
        return isinstance(node.this, exp.Union | exp.Except)
    if isinstance(node, exp.Join) and node.side in ("RIGHT", "FULL") and node.parent:
        # A comma joins last.
        earlier = node.parent.args["joins"][: node.index]
        return any(not any(map(join.args.get, ("kind", "on", "using"))) for join in earlier)
    if (level := _LEVEL_OF.get(type(node))) is None:
        return False
    left, *right = (
        _LEVEL_OF.get(type(node.args.get(key)), len(_LEVELS))
        for key in ("this", "expression", "low", "high")
    )
    return left < level or min(right) <= level


def require_plain_grouping(query: exp.Expr) -> None:
    for node in filter(_is_misgrouped, query.walk()):
        text = node.sql("duckdb")[:200]
        raise DuckdeckError(f"On Spark, duckdeck needs brackets to be sure of the order in: {text}")

"""A rule's text as sqlglot's tree, within limits; and its columns' types where none are given."""

import sqlglot
from sqlglot import TokenType, exp

from pyengine._errors import DuckdeckError

MAX_LENGTH = 50_000
MAX_NESTING = 30
_OPENS = (TokenType.L_PAREN, TokenType.CASE, TokenType.L_BRACKET, TokenType.L_BRACE)
_CLOSES = (TokenType.R_PAREN, TokenType.END, TokenType.R_BRACKET, TokenType.R_BRACE)
# A run of these, however long, is read in a loop.
_RUNS = ((exp.Add, exp.Sub), (exp.And,), (exp.Or,))


def parse_condition(text: str, what: str) -> exp.Expr:
    """`what` begins a sentence, as in "The rule 'x'"."""
    if len(text) > MAX_LENGTH:
        raise DuckdeckError(f"{what} is longer than {MAX_LENGTH:,} characters. Split it.")
    too_deep = DuckdeckError(f"{what} is nested more than {MAX_NESTING} deep. Split it.")
    try:
        depth = 0
        for token in sqlglot.tokenize(text, read="duckdb"):
            depth += (token.token_type in _OPENS) - (token.token_type in _CLOSES)
            if depth > MAX_NESTING:
                raise too_deep
        # A bare statement would be read as a command, with a line in the log.
        trees = sqlglot.Dialect.get_or_raise("duckdb").parse_into(exp.Condition, text)
    except RecursionError:
        raise too_deep from None
    except sqlglot.errors.SqlglotError:
        trees = []
    tree = trees[0] if len(trees) == 1 else None
    if tree is None or isinstance(tree, exp.Star | exp.Query):
        shown = text if len(text) < 200 else text[:200] + " ..."
        raise DuckdeckError(f"{what} must be one SQL expression, such as a >= 0, not: {shown}")
    stack = [(tree, 0)]
    while stack:
        node, depth = stack.pop()
        if depth > 3 * MAX_NESTING:
            raise too_deep
        run = next((kinds for kinds in _RUNS if isinstance(node, kinds)), ())
        stack += [
            (child, depth + (not isinstance(child, run))) for child in node.iter_expressions()
        ]
    return tree


def bare(node: exp.Expr) -> exp.Expr:
    while isinstance(node, exp.Paren):
        node = node.this
    return node


def guessed_type(column: exp.Column) -> str | None:
    """What a column's place in a rule says of it."""
    node: exp.Expr = column
    while isinstance(node.parent, exp.Paren):
        node = node.parent
    parent = node.parent
    if isinstance(parent, exp.If) and isinstance(case := parent.parent, exp.Case) and case.this:
        return None
    if parent is None or isinstance(parent, exp.Connector | exp.Not):
        return "BOOLEAN"
    if isinstance(parent, exp.If) and node.arg_key == "this":
        return "BOOLEAN"
    others = []
    if isinstance(parent, exp.Case) and node.arg_key == "this":
        others = [bare(branch.this) for branch in parent.args["ifs"]]
    elif isinstance(parent, exp.Predicate):
        others = list(map(bare, parent.iter_expressions()))
    if any(other.is_string for other in others):
        return "VARCHAR"
    is_flag = any(isinstance(other, exp.Boolean | exp.Predicate | exp.Not) for other in others)
    return "BOOLEAN" if is_flag else None

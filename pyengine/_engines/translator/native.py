"""Carries a select in Spark's own SQL inside one in DuckDB's, which is all that an engine takes."""

from collections.abc import Collection

from sqlglot import TokenType, errors, tokenize

from pyengine._engines.names import Relation, literal
from pyengine._engines.translator.typed import name_on_spark
from pyengine._errors import DuckdeckError

# A table function. Its arguments are the pieces of Spark's text, and the tables between them.
NATIVE = "_spark_sql"


def carried(sql: str, relations: Collection[Relation]) -> str:
    """The `relations` stand in the text as DuckDB would write them."""
    try:
        tokens = tokenize(sql, "spark")
    except errors.TokenError:
        raise DuckdeckError("A quote or a comment in this Spark SQL is never closed.") from None
    while tokens and tokens[-1].token_type == TokenType.SEMICOLON:
        sql = sql[: tokens.pop().start]
    by_text = {str(relation): relation for relation in relations}
    pieces, done = [], 0
    for token in tokens:
        if token.start < done:
            continue
        written = sql[token.start : token.end + 1]
        if found := [text for text in by_text if sql.startswith(text, token.start)]:
            text = max(found, key=len)
            # In brackets the table keeps its name, and may still be given another.
            alias = literal(f" as {name_on_spark(by_text[text].name)})")
            pieces += [literal(sql[done : token.start] + "("), f"(from {text})", alias]
            done = token.start + len(text)
        elif written.startswith('"'):
            raise DuckdeckError(
                f"Spark takes {written} for text, and DuckDB for a name. "
                "In Spark's SQL, write a `name` in backticks and 'text' in single quotes."
            )
        elif any(text in written for text in by_text):
            raise DuckdeckError(
                "In Spark's SQL, ref() and source() stand only for a table. "
                "For its name as text, write ref(...).name."
            )
    return f"select * from {NATIVE}({', '.join([*pieces, literal(sql[done:])])})"

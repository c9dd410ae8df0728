"""Runs a select that stands inside a model's SQL by itself."""

from collections.abc import Iterator
from contextlib import suppress

_CTE_ENDINGS_TRIED = 8


def is_whole_of(model_sql: str, select: str) -> bool:
    before, _, after = model_sql.partition(select)
    around = (line.strip() for line in f"{before}\n{after}".splitlines())
    return all(line in ("", ";") or line.startswith("--") for line in around)


def openings(model_sql: str, select: str) -> Iterator[str]:
    """What may have to come before the select, likeliest first; the database rejects the rest.

    It may read the model's earlier CTEs, which end at one of the brackets before it.
    """
    before = model_sql.partition(select)[0]
    endings = [place + 1 for place, character in enumerate(before) if character == ")"]
    yield from (before[:ending] for ending in [*reversed(endings[-_CTE_ENDINGS_TRIED:]), 0])
    yield from _open_withs(before)


def _open_withs(sql: str) -> list[str]:
    """The finished CTEs of each `with` that is in force at the end, the innermost first."""
    from sqlglot import TokenType, errors, tokenize

    # By depth of brackets: where its `with` starts, and where the last of its CTEs ends.
    spans: list[list[int]] = [[]]
    is_listing = [False]
    with suppress(errors.TokenError, IndexError):
        for token in tokenize(sql, "duckdb"):
            if token.token_type == TokenType.L_PAREN:
                spans.append([])
                is_listing.append(False)
            elif token.token_type == TokenType.R_PAREN:
                del spans[-1], is_listing[-1]
                if is_listing[-1]:
                    spans[-1][1:] = [token.end + 1]
            elif token.token_type == TokenType.WITH and not spans[-1]:
                spans[-1], is_listing[-1] = [token.start], True
            elif token.token_type in (TokenType.SELECT, TokenType.FROM):
                is_listing[-1] = False
    return [sql[span[0] : span[1]] for span in reversed(spans) if span[1:]]

"""Runs a select that stands inside a model's SQL by itself."""

_CTE_ENDINGS_TRIED = 8


def is_whole_of(model_sql: str, select: str) -> bool:
    before, _, after = model_sql.partition(select)
    around = (line.strip() for line in f"{before}\n{after}".splitlines())
    return all(line in ("", ";") or line.startswith("--") for line in around)


def openings(model_sql: str, select: str) -> list[str]:
    """What may have to come before the select, likeliest first; the database rejects the rest.

    It may read the model's earlier CTEs, which end at one of the brackets before it.
    """
    before = model_sql.partition(select)[0]
    endings = [place + 1 for place, character in enumerate(before) if character == ")"]
    return [before[:ending] for ending in [*reversed(endings[-_CTE_ENDINGS_TRIED:]), 0]]

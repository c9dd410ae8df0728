"""The terms by which a column enters a regression. Each is SQL for a whole number."""

from dataclasses import dataclass

from pyengine._methods.completion.variables import SCALE, Variable, flag

# A category with more levels enters by its levels' mean residuals, and has no terms.
_MOST_DUMMIES = 10
_RAREST_DUMMY = 3


@dataclass(frozen=True)
class Feature:
    variable: Variable
    sql: str
    # When there is no room for all: 0 is needed, 1 adds to it, and 2 bends its line.
    rank: int


def has_many_levels(variable: Variable) -> bool:
    return variable.kind == "category" and len(variable.levels) > _MOST_DUMMIES


def features_of(variable: Variable) -> list[Feature]:
    score, terms = variable.score, []
    if variable.kind != "category":
        terms.append((f"coalesce({score}, 0)", 0))
    if variable.applies or variable.has_codes:
        terms.append((flag(f"{score} is null"), 0))
    if variable.kind == "number":
        if variable.crowded is not None:
            terms.append((flag(f"{score} = {variable.crowded}"), 1))
        terms.append((f"coalesce(floor(cast({score} as double) * {score} / {2 * SCALE}), 0)", 2))
    elif not has_many_levels(variable):
        counts = dict(enumerate(variable.levels.values(), start=1))
        is_category = variable.kind == "category"
        # The commonest is the base. A line through the codes stands for one more.
        for level in sorted(counts, key=lambda level: -counts[level])[
            2 - is_category : _MOST_DUMMIES
        ]:
            if counts[level] >= _RAREST_DUMMY or len(counts) == 2:
                terms.append((flag(f"{score} = {level}"), 0 if is_category else 1))
    return [Feature(variable, sql, rank) for sql, rank in terms]

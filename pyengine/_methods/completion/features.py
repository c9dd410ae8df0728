"""The terms by which a column enters a regression. Each is SQL for a whole number."""

from dataclasses import dataclass

from pyengine._methods.completion.variables import Variable

# A category with more levels enters by its levels' mean residuals, and has no terms.
_MOST_DUMMIES = 10
_RAREST_DUMMY = 3
# A rarer level of a column that has a line of its own gets no term.
_RAREST_SHARE = 0.04


@dataclass(frozen=True)
class Feature:
    variable: Variable
    # It may be null until the column has had its first draw.
    sql: str
    # When there is no room for all: 0 is needed, 1 adds to it, and 2 bends its line.
    rank: int
    # Of a column that hangs on the one predicted: only its reported values count.
    is_behind: bool = False

    def as_behind(self) -> "Feature":
        sql = f"case when {self.variable.gap} then 0 else {self.sql} end"
        return Feature(self.variable, sql, self.rank, True)


def has_many_levels(variable: Variable) -> bool:
    return variable.kind == "category" and len(variable.levels) > _MOST_DUMMIES


def null_flag(variable: Variable) -> str:
    return f"({variable.score} is null)::int"


def features_of(variable: Variable) -> list[Feature]:
    def or_zero(term: str) -> str:
        return f"coalesce({term}, 0)" if variable.may_stay_null else term

    def equals(number: int) -> str:
        return or_zero(f"({score} = {number})::int")

    score, terms = variable.score, []
    if variable.kind != "category":
        terms.append((or_zero(score), 0))
    if variable.may_stay_null:
        terms.append((null_flag(variable), 0))
    if variable.kind == "number":
        if variable.crowded is not None:
            terms.append((equals(variable.crowded), 1))
        terms.append((or_zero(f"abs({score})"), 2))
    elif not has_many_levels(variable):
        counts = dict(enumerate(variable.levels.values(), start=1))
        has_line = variable.kind != "category"
        rarest = max(_RAREST_DUMMY, has_line * _RAREST_SHARE * sum(counts.values()))
        # The commonest is the base. A line through the codes stands for one more.
        others = sorted(counts, key=lambda level: -counts[level])[1 + has_line : _MOST_DUMMIES]
        terms += [
            (equals(n), int(has_line)) for n in others if counts[n] >= rarest or len(counts) == 2
        ]
    return [Feature(variable, sql, rank) for sql, rank in terms]

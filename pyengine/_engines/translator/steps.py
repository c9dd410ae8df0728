"""A translated query is a graph of steps, each a select in Spark's SQL with known columns."""

from collections import Counter
from collections.abc import Callable, Container
from dataclasses import dataclass

Columns = list[tuple[str, str]]


@dataclass(frozen=True, eq=False)
class Step:
    """`is_light` if it is cheaper to repeat than to keep. A recursion's `sql` is its first round,
    and `next_round` gives the step that follows a round's rows."""

    name: str
    sql: str
    columns: Columns
    reads: Counter["Step"]
    is_light: bool
    next_round: Callable[["Step"], "Step"] | None = None


def upstream(root: Step, known: Container[Step] = ()) -> list[Step]:
    """The root and what it reads, inputs first, as far back as the known steps."""
    found: dict[Step, None] = {}

    def visit(step: Step) -> None:
        if step not in found and step not in known:
            for read in step.reads:
                visit(read)
            found[step] = None

    visit(root)
    return list(found)


def steps_to_keep(steps: list[Step]) -> list[Step]:
    """Spark would repeat a step for each of its readers."""
    runs = Counter({steps[-1]: 1})
    kept = []
    for step in reversed(steps):
        if step.next_round or (runs[step] > 1 and not step.is_light):
            kept.append(step)
            runs[step] = 1
        for read, times in step.reads.items():
            runs[read] += times * runs[step]
    return kept[::-1]


def statement(root: Step, known: Container[Step] = ()) -> str:
    ctes = ",\n\n".join(f"{step.name} as (\n{step.sql}\n)" for step in upstream(root, known)[:-1])
    return (f"with {ctes}\n\n" if ctes else "") + root.sql

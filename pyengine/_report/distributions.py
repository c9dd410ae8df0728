"""Observed against imputed values, in classes whose edges are round numbers and no one's value."""

import math

from pyengine._report import charts
from pyengine._report.disclosure import masked
from pyengine._report.evidence import Evidence
from pyengine._report.parts import Chart

_MOST_CLASSES = 14


def _short(number: float) -> str:
    for size, letter in ((1e9, "bn"), (1e6, "m"), (1e4, "k")):
        if abs(number) >= size:
            return f"{number / (1e3 if letter == 'k' else size):g}{letter}"
    return f"{number:g}"


def _edges(low: float, middle: float, high: float) -> list[float]:
    """Steps of 1, 3, 10 for skewed amounts; else even steps."""
    if low == high:
        return [0.0]
    if max(abs(low), abs(high)) > 4 * middle:
        top = math.ceil(math.log10(max(abs(low), abs(high))))
        steps = [m * 10.0**e for e in range(top - 4, top) for m in (1, 3)]
        return [-s for s in reversed(steps[::2]) if -s > low] + [s for s in steps if s < high]
    power = 10.0 ** math.floor(math.log10((high - low) / 10))
    width = next(m * power for m in (1, 2, 5, 10) if m * power * 10 >= high - low)
    return [n * width for n in range(math.floor(low / width), math.ceil(high / width))]


def _number_classes(evidence: Evidence, values: str) -> tuple[str, list[str]]:
    """SQL for a value's place, and the places' labels. Zero has a class of its own."""
    [(count, low, middle, high)] = evidence.database.query(
        f"select count(*), quantile_cont(v, 0.02), median(abs(v)), quantile_cont(v, 0.98) "
        f"from (select cast(value as double) as v from {values}) where v != 0"
    ).values
    inner = _edges(low, middle, high) if count >= evidence.min_count else []
    edges = sorted({*inner, 0.0})
    tests, labels = [], []
    for below, edge in zip([None, *edges], edges, strict=False):
        tests.append(f"< {edge}" if edge == 0 else f"<= {edge}")
        labels.append(
            f"to {_short(edge)}" if below is None else f"{_short(below)} to {_short(edge)}"
        )
        if edge == 0:
            tests.append("= 0")
            labels.append("0")
    branches = " ".join(f"when cast(value as double) {t} then {n}" for n, t in enumerate(tests))
    return f"case {branches} else {len(tests)} end", [*labels, f"over {_short(edges[-1])}"]


def distribution(evidence: Evidence, name: str, values: str, is_number: bool) -> Chart | None:
    """`values` is a relation of `value` and `is_imputed`. None if there is too little to show."""
    least = evidence.min_count
    counts = "count(*) filter (where not is_imputed), count(*) filter (where is_imputed)"
    if is_number:
        place, labels = _number_classes(evidence, values)
        select = f"select {place}, {counts} from {values} group by 1 order by 1"
        rows = [(labels[n], *rest) for n, *rest in evidence.database.query(select).values]
        # The end classes are named only if they are large, or they would show someone's extreme.
        rows = [
            (label if sum(r) >= least else f"({n + 1})", *r) for n, (label, *r) in enumerate(rows)
        ]
    else:
        # Copies of one donor's category do not make it common, so only observed rows count.
        rows = evidence.database.query(
            f"""
            with common as (
                select value as kept from {values} where not is_imputed
                group by 1 having count(*) >= {least}
                order by count(*) desc, 1 limit {_MOST_CLASSES}
            )
            select coalesce(cast(kept as varchar), 'all others'), {counts}
            from {values} left join common on kept = value group by kept order by kept
            """
        ).values
    series = {}
    for k, side in enumerate(("observed", "imputed"), start=1):
        whole = sum(row[k] for row in rows)
        if whole < least:
            return None
        column = masked([row[k] for row in rows], least)
        series[side] = [None if n is None else round(100 * n / whole, 1) for n in column]
    return charts.bars(name, [row[0] for row in rows], series, "% of records")

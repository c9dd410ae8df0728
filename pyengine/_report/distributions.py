"""Observed against imputed values, in classes whose edges are round numbers and no one's value."""

import math

from pyengine._engines.names import is_number
from pyengine._report import charts
from pyengine._report.evidence import Evidence
from pyengine._report.figures import whole_of
from pyengine._report.parts import Chart

_CLASSES = "_duckdeck_report_classes"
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
    observed = (
        f"(select cast(value as double) as v from {values} where not is_imputed) where v != 0"
    )
    count, inner = evidence.database.count(observed), []
    if count >= 2 * evidence.min_count:
        # The range leaves out so many at each end that it tells of no one's extreme.
        tail = max(0.02, (evidence.min_count - 1) / (count - 1))
        [ends] = evidence.database.query(
            f"select quantile_cont(v, {tail}), median(abs(v)), quantile_cont(v, {1 - tail}) "
            f"from {observed}"
        ).values
        inner = _edges(*ends)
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


def _category_classes(evidence: Evidence, values: str) -> tuple[str, list[str]]:
    """The values with their `place`, and the places' labels."""
    # Copies of one donor's category do not make it common, so only observed rows count.
    evidence.database.keep(
        _CLASSES,
        f"""
        select kept, row_number() over (order by kept) - 1 as number from (
            select value as kept from {values} where not is_imputed
            group by 1 having count(*) >= {evidence.min_count}
            order by count(*) desc, 1 limit {_MOST_CLASSES}
        )
        """,
    )
    found = evidence.database.query(f"select cast(kept as varchar) from {_CLASSES} order by number")
    labels = [label for (label,) in found.values]
    place = f"coalesce(number, {len(labels)}) as place"
    return f"select *, {place} from {values} left join {_CLASSES} on kept = value", [
        *labels,
        "all others",
    ]


def distribution(evidence: Evidence, name: str, values: str, kind: str) -> Chart | None:
    """`values` is a relation of `id`, `value` and `is_imputed`. None if too little may be shown."""
    if is_number(kind):
        place, labels = _number_classes(evidence, values)
        placed = f"select *, {place} as place from {values}"
    else:
        placed, labels = _category_classes(evidence, values)
    size, topic = len(labels), f"classes of {name}"
    figures = evidence.measure.value_counts(
        f"select place + {size} * cast(is_imputed as integer) as figure, id, value from ({placed})"
    )
    series: dict[str, list[float | None]] = {}
    of_shown = False
    for start, side in ((0, "observed"), (size, "imputed")):
        bars = {n: figures[start + n] for n in range(size)}
        # Percentages give away what they are of, so a hidden whole is not used.
        whole = whole_of(bars.values())
        is_whole_shown = evidence.guard.admits(topic, whole)
        shown = evidence.guard.screen(topic, bars)
        if whole.total < evidence.min_count:
            return None
        base = whole.total if is_whole_shown else sum(bars[n].total for n in shown) or 1
        of_shown |= base != whole.total
        series[side] = [round(100 * bars[n].total / base, 1) if n in shown else None for n in bars]
    # A class with no bar is left out, or it would show that someone is in it.
    drawn = [n for n in range(size) if any(column[n] for column in series.values())]
    if not drawn:
        return None
    is_cut = any(None in column for column in series.values())
    series = {side: [column[n] for n in drawn] for side, column in series.items()}
    unit = "% of records" + " in the bars" * of_shown
    return charts.bars(name, [labels[n] for n in drawn], series, unit, is_cut)

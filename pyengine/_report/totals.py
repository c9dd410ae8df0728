"""Totals before and after an imputation, with intervals from duckdeck.estimate."""

from typing import Any

from pyengine._engines.names import Column, quote
from pyengine._errors import DuckdeckError
from pyengine._report import charts
from pyengine._report.disclosure import HIDDEN
from pyengine._report.evidence import Call, Evidence
from pyengine._report.parts import Concern, Section, Table, percent, shown

_REPLICATES = 100
_MOST_BOOTSTRAP_ROWS = 100_000


def _estimates(
    evidence: Evidence, call: Call, before: str, names: list[str], weight: str | None
) -> tuple[dict[str, dict[str, Any]], str]:
    """Each variable's row of duckdeck.estimate; or none, and why."""
    records = evidence.database.count(before)
    needs_bootstrap = call.macro == "two_stage_impute"
    is_slow = needs_bootstrap and records > _MOST_BOOTSTRAP_ROWS
    if not call.trace["setup"] or is_slow:
        return {}, "For intervals, give this imputation to duckdeck.estimate."
    design: dict[str, object] = {"weight": weight, "strata": evidence.strata}
    if not weight:
        design = {"population_size": "_duckdeck_records"}
    setup = {"imputation": call.macro, "setup": call.trace["setup"]}
    setup |= {"replicates": _REPLICATES} if needs_bootstrap else {}
    relation = f"select *, {records} as _duckdeck_records from {before}"
    try:
        rows = evidence.rows(evidence.estimate_sql(relation, {"totals": names} | design | setup))
    except DuckdeckError as error:
        # Only duckdeck's own messages are sure to hold no record's value.
        reason = str(error).partition("duckdeck.estimate: ")[2].partition("\n")[0]
        return {}, f"No intervals: {reason.lstrip('0123456789 ') or 'the estimate failed.'}"
    strata = ", ".join(evidence.strata or ["no strata"])
    basis = "the imputation " + (
        f"and a sample drawn with replacement, in {strata}" if weight else "alone"
    )
    return {row["variable"]: row for row in rows}, f"The 95% intervals are for {basis}."


class OptionError(DuckdeckError):
    """The report's options do not fit a table, so the whole report stops."""


def _check_design(evidence: Evidence, call: Call, table: str, weight: str) -> None:
    types, model = evidence.types(table), call.model.name
    for name in evidence.strata or []:
        if name.lower() not in types:
            raise OptionError(f"--strata: {model} has the weight, but no column '{name}'.")
    is_sound = f"({quote(weight)} >= 0 and isfinite({quote(weight)}))"
    is_number = Column(weight, types[weight.lower()]).is_number()
    if not is_number or evidence.database.count(f"{table} where {is_sound} is not true"):
        raise OptionError(
            f"--weight: in {model}, '{weight}' must be a number, 0 or more, in every row. "
            "Mend it, or leave the model out with --exclude."
        )


def add_totals(
    section: Section,
    evidence: Evidence,
    call: Call,
    tables: tuple[str, str],
    amounts: dict[str, bool],
) -> None:
    """`amounts` says of each column whether enough records stand behind its totals."""
    has_weight = (evidence.weight or "").lower() in evidence.types(tables[0])
    weight = evidence.weight if has_weight else None
    evidence.weight_was_found |= has_weight
    if weight:
        _check_design(evidence, call, tables[0], weight)
    names = [name for name, is_large in amounts.items() if is_large]
    factor = quote(weight) if weight else 1
    sums = ", ".join(f"fsum({factor} * cast({quote(name)} as double))" for name in amounts)
    old, new = (evidence.database.query(f"select {sums} from {t}").values[0] for t in tables)
    estimates, note = _estimates(evidence, call, tables[0], names, weight) if names else ({}, "")

    rows: list[list[object]] = []
    for name, before, after in zip(amounts, old, new, strict=True):
        found = estimates.get(name)
        if found and abs(found["estimate"] - after) > 1e-6 * max(abs(after), 1):
            section.concerns.append(Concern(f"Imputing {name} again gives another total.", True))
            del estimates[name]
            found = None
        interval = f"{shown(found['ci_lower'])} to {shown(found['ci_upper'])}" if found else ""
        change = percent((after - before) / abs(before) if before and after is not None else None)
        rows.append(
            [name, before, after, change, interval]
            if amounts[name]
            else [name, HIDDEN, HIDDEN, "", ""]
        )
    title = f"Totals, weighted by {weight}" if weight else "Totals, not weighted"
    columns = ["variable", "before", "after", "change", "interval after"]
    section.blocks.insert(1, Table(title, columns, rows, note))
    drawn = {name: row for name, row in estimates.items() if row["estimate"] and row["std_error"]}
    if drawn and weight:
        section.blocks.insert(2, charts.intervals("Intervals", list(drawn), list(drawn.values())))

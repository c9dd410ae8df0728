"""Totals before and after an imputation, with intervals from duckdeck.estimate."""

from dataclasses import asdict
from typing import Any

from pyengine._engines.names import is_number, quote
from pyengine._errors import DuckdeckError, did_you_mean
from pyengine._report import charts
from pyengine._report.build import notice_concerns
from pyengine._report.design import Design, flag
from pyengine._report.disclosure import HIDDEN
from pyengine._report.estimates import NO_FREEDOM, project_designs, weighted
from pyengine._report.evidence import Call, Evidence
from pyengine._report.figures import combined
from pyengine._report.parts import Concern, Section, Table, percent, shown

_REPLICATES = 100
_MOST_BOOTSTRAP_ROWS = 100_000
_FEW_DEGREES = 30


class OptionError(DuckdeckError):
    """The report's options do not fit a table, so the whole report stops."""


def design_of(evidence: Evidence, call: Call, table: str) -> Design:
    """The report's design if the table has its weights, and otherwise none."""
    design, types, model = evidence.design, evidence.types(table), call.model.name
    if not design.weighted_by or design.weighted_by.lower() not in types:
        return Design()
    evidence.design_was_found = True
    for argument, name in design.columns():
        if name.lower() not in types:
            raise OptionError(
                f"{flag(argument)}: {model} has '{design.weighted_by}', but no column '{name}'."
                + did_you_mean(name, types)
            )
        unsound = f"{table} where ({quote(name)} >= 0 and isfinite({quote(name)})) is not true"
        if argument in ("weight", "population_size") and (
            not is_number(types[name.lower()]) or evidence.database.count(unsound)
        ):
            raise OptionError(
                f"{flag(argument)}: in {model}, '{name}' must be a number, 0 or more, in every "
                "row. Mend it, or leave the model out with --exclude."
            )
    return design


def _estimates(
    section: Section, evidence: Evidence, call: Call, before: str, names: list[str], design: Design
) -> tuple[dict[str, dict[str, Any]], str]:
    """Each variable's row of duckdeck.estimate, and the design; or none, and why."""
    records = evidence.database.count(before)
    needs_bootstrap = call.imputation["variance_methods"][:1] == ["bootstrap"]
    is_slow = needs_bootstrap and records > _MOST_BOOTSTRAP_ROWS
    if not call.trace["setup"] or is_slow:
        return {}, "For intervals, give this imputation to duckdeck.estimate."
    arguments = {name: value for name, value in asdict(design).items() if value}
    arguments = arguments or {"population_size": "_duckdeck_records"}
    arguments |= {"totals": names, "imputation": call.macro, "setup": call.trace["setup"]}
    arguments |= {"replicates": _REPLICATES} if needs_bootstrap else {}
    try:
        run = evidence.estimate(
            f"select *, {records} as _duckdeck_records from {before}", arguments
        )
    except DuckdeckError as error:
        # Only duckdeck's own messages are sure to hold no record's value.
        reason = str(error).partition("duckdeck.estimate: ")[2].partition("\n")[0]
        note = f"No intervals: {reason.lstrip('0123456789. ') or 'the estimate failed.'}"
        section.concerns += [Concern(note)] if design.weighted_by else []
        return {}, note
    rows = evidence.rows(f"select * from {run.table}")
    section.concerns += [Concern(text) for text in run.warnings]
    section.concerns += notice_concerns(evidence, run.notices)
    section.concerns += _design_concerns(evidence, call, before, design)
    if design.weighted_by and any(0 < (r["degrees_of_freedom"] or 0) < _FEW_DEGREES for r in rows):
        text = (
            f"Its design has under {_FEW_DEGREES} degrees of freedom, so these normal intervals "
            "are too narrow. Give duckdeck.estimate interval='t'."
        )
        section.concerns.append(Concern(text))
    return {row["variable"]: row for row in rows}, f"95% intervals. {design.description()}"


def _design_concerns(evidence: Evidence, call: Call, before: str, design: Design) -> list[Concern]:
    found = design.omissions(project_designs(evidence), evidence.types(before), call.id_columns)
    mend = "give the report its --weight, --strata, --cluster and --population-size."
    if not design.weighted_by:
        text = f"Its intervals leave out sampling, as it has no design. If it is a sample, {mend}"
        found.append(Concern(text))
    elif not (design.strata or design.cluster or design.population_size):
        text = f"Its intervals assume no clusters or strata. If the sample has them, {mend}"
        found.append(Concern(text))
    return found


def add_totals(
    section: Section,
    evidence: Evidence,
    call: Call,
    tables: tuple[str, str],
    names: list[str],
    design: Design,
) -> None:
    guard, key = evidence.guard, call.key
    totals: dict[str, list[Any]] = {}
    figures = {}
    for name in names:
        value = f"cast({quote(name)} as double)"
        figure = evidence.measure.sums(
            " union all ".join(
                f"select {n} as figure, {key} as id, {value} as value, {value} as amount, "
                f"_duckdeck_weight as weight from {weighted(table, design)}"
                for n, table in enumerate(tables)
            )
        )
        # If only one of the two may be shown, it is the one that will be published.
        after = figure[1].total if guard.admits(name, figure[1]) else HIDDEN
        # A deck that gives all donors but one the same number of times leaves that one over.
        times = round(figure[1].total / (figure[0].total or 1)) if after != HIDDEN else 0
        is_left_safe = guard.is_safe(combined([(1, figure[1]), (-times, figure[0])])) or not times
        before = figure[0].total if is_left_safe and guard.admits(name, figure[0]) else HIDDEN
        totals[name], figures[name] = [before, after], figure
    published = [name for name in names if totals[name][1] != HIDDEN]
    estimates: dict[str, dict[str, Any]] = {}
    note = ""
    if published:
        estimates, note = _estimates(section, evidence, call, tables[0], published, design)

    rows, drawn = [], {}
    for name, (before, after) in totals.items():
        found, interval = estimates.get(name), ""
        # What imputing adds to the variance rests on the imputed values alone.
        is_added_safe = guard.is_safe(combined([(1, figures[name][1]), (-1, figures[name][0])]))
        if found and abs(found["estimate"] - after) > 1e-6 * max(abs(after), 1):
            section.concerns.append(Concern(f"Imputing {name} again gives another total.", True))
        elif found and found["ci_lower"] is None:
            interval = "none"
        elif found:
            interval = HIDDEN
            is_spread_safe = guard.spread_is_safe(figures[name][1], found["std_error"])
            if is_spread_safe and (is_added_safe or found["naive_std_error"]):
                interval = f"{shown(found['ci_lower'])} to {shown(found['ci_upper'])}"
            if is_spread_safe and is_added_safe and found["estimate"] and found["std_error"]:
                drawn[name] = found
        has_change = before and HIDDEN not in (before, after)
        change = percent((after - before) / abs(before) if has_change else None)
        rows.append([name, before, after, change, interval])
    note += f" {NO_FREEDOM}" * any(row[-1] == "none" for row in rows)
    weight = design.weighted_by
    title = f"Totals, weighted by {weight}" if weight else "Totals, not weighted"
    columns = ["variable", "before", "after", "change", "interval after"]
    section.blocks.insert(1, Table(title, columns, rows, note))
    if drawn and weight:
        chart = charts.intervals("Intervals", list(drawn), list(drawn.values()), note)
        section.blocks.insert(2, chart)

"""Sections for estimates, evaluations, edits and fitted models."""

from collections.abc import Sequence
from typing import Any

from pyengine._engines.names import quote
from pyengine._report import charts
from pyengine._report.disclosure import HIDDEN, count_rows, count_text, is_small, large_rows
from pyengine._report.evidence import Call, Evidence, Model
from pyengine._report.parts import Concern, Section, Table

_MOST_ROWS = 500
_MOST_INTERVALS = 30
_HIGH_CV = 0.3


def table_of(
    title: str, rows: Sequence[dict[str, Any]], columns: Sequence[str], note: str = ""
) -> Table:
    note += f" These are the first {_MOST_ROWS} of {len(rows):,}." * (len(rows) > _MOST_ROWS)
    cells = [[row[name] for name in columns] for row in rows[:_MOST_ROWS]]
    return Table(title, [name.replace("_", " ") for name in columns], cells, note.strip())


def _large(
    evidence: Evidence, call: Call, sizes: Sequence[str]
) -> tuple[list[dict[str, Any]], str]:
    rows = evidence.rows(f"select * from {evidence.table(call)} order by all")
    return large_rows(rows, sizes, evidence.min_count)


def estimate_section(evidence: Evidence, call: Call) -> Section:
    rows, note = _large(evidence, call, ["records"])
    keys = [*call.arguments["by"], "variable", "statistic"]
    figures = ["estimate", "ci_lower", "ci_upper", "std_error", "naive_std_error", "cv"]
    level = f"{100 * call.arguments['confidence']:g}% intervals"
    section = Section(
        f"{call.model.name}: estimate",
        f"{level}, variance by {call.arguments['variance']}",
        [table_of("Estimates", rows, keys + figures, note)],
    )
    if drawn := [row for row in rows if row["estimate"] and row["std_error"]][:_MOST_INTERVALS]:
        labels = [", ".join(str(row[key]) for key in keys) for row in drawn]
        section.blocks.append(charts.intervals(level, labels, drawn))
    if vague := sum((row["cv"] or 0) > _HIGH_CV for row in rows):
        section.concerns.append(Concern(f"{vague:,} estimate(s) have a CV over {_HIGH_CV:.0%}."))
    return section


def evaluation_section(evidence: Evidence, call: Call) -> Section:
    scores = evidence.rows(f"select *, hidden - unfilled as filled from {evidence.table(call)}")
    scores.sort(key=lambda row: row["variable"])
    rows, note = large_rows(scores, ["filled"], evidence.min_count)
    columns = ["variable", "filled", "relative_bias", "true_nonzero_share", "imputed_nonzero_share"]
    table = table_of("Scores", rows, [*columns, "ks_distance", "correlation_change"], note)
    return Section(f"{call.model.name}: evaluate_imputation", "known values, imputed", [table])


def error_section(evidence: Evidence, call: Call) -> Section:
    rows, note = _large(evidence, call, ["records", "pseudo_copies"])
    columns = ["statistic", "records", "imputed_mean", "variance", "mse_1", "mse_2", "mse_3"]
    table = table_of("Errors", rows, [*call.arguments["by"], *columns, "true_mse"], note)
    cautions = [Concern(text) for text in {row["caution"] for row in rows} if text]
    return Section(f"{call.model.name}: imputation_error", "from pseudo-copies", [table], cautions)


def edit_section(evidence: Evidence, call: Call) -> Section:
    least, prefix, names = (
        evidence.min_count,
        call.arguments["prefix"],
        list(call.arguments["edits"]),
    )
    fired = [f"count(*) filter (where {quote(f'{prefix}edit_{name}')})" for name in names]
    failed = f"count({quote(prefix + 'failed_edits')})"
    select = f"select {failed}, {', '.join(fired)} from {evidence.table(call)}"
    [(failing, *counts)] = evidence.database.query(select).values
    rows = [
        [name, HIDDEN if is_small(n, least) else n] for name, n in zip(names, counts, strict=True)
    ]
    summary = f"{count_text(failing, least)} records still fail"
    table = Table("Edits that fired", ["edit", "records"], rows)
    return Section(f"{call.model.name}: apply_edits", summary, [table])


def prorate_section(evidence: Evidence, call: Call) -> Section:
    select = f"select {quote(call.arguments['status'])}, count(*) from {evidence.table(call)}"
    found = evidence.database.query(f"{select} group by 1 order by 1").values
    rows = count_rows([row[0] for row in found], [row[1:] for row in found], evidence.min_count)
    table = Table("Outcomes", ["status", "records"], rows)
    return Section(f"{call.model.name}: prorate", f"parts of {call.arguments['total']}", [table])


def coefficient_section(evidence: Evidence, model: Model) -> Section:
    source, errors = str(model.relation), ["std_error", "p_value"]
    if "replicate" in evidence.types(source):
        errors = ["bootstrap_std_error", "replicates"]
        term = "filter (where replicate > 0) over (partition by outcome, term)"
        source = f"""(
            select *, stddev(estimate) {term} as bootstrap_std_error, count(*) {term} as replicates
            from {source} qualify replicate = 0
        )"""
    rows = evidence.rows(f"select * from {source} order by outcome, variable nulls first, term")
    section = Section(f"{model.name}: fitted terms")
    for outcome in dict.fromkeys(row["outcome"] for row in rows):
        own = [row for row in rows if row["outcome"] == outcome]
        columns = [name for name in ("term", "estimate", *errors) if name in own[0]]
        section.blocks.append(table_of(f"{outcome} ({own[0]['link']})", own, columns))
    section.summary = f"{len(section.blocks)} model(s)"
    return section

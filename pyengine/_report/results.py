"""Sections for evaluations, error tables and edits."""

from typing import Any

from pyengine._engines.names import literal, quote
from pyengine._report.disclosure import HIDDEN
from pyengine._report.domains import DOMAIN, REST, Domains
from pyengine._report.evidence import Call, Evidence
from pyengine._report.figures import combined, whole_of
from pyengine._report.origins import trace_origins
from pyengine._report.parts import Concern, Section, Table, table_of


def _safe_scores(evidence: Evidence, pairs: str, row: dict[str, Any]) -> dict[str, Any]:
    """One variable's scores, less those that rest on too few of its true or imputed values."""
    guard, name = evidence.guard, row["variable"]
    own = f"{pairs} where variable = {literal(name)}"
    sides = " union all ".join(
        f"select {n} as side, _id as id, {side} as value, _weight as weight from {own}"
        for n, side in enumerate(("_truth", "_imputed"))
    )
    sums = evidence.measure.sums(f"select *, side as figure, value as amount from ({sides})")
    zeros = evidence.measure.value_counts(
        f"select 2 * side + cast(value = 0 as integer) as figure, id, value from ({sides})"
    )
    hidden = [] if guard.admits("scored", whole_of([zeros[0], zeros[1]])) else ["filled"]
    # The other scores are ratios, which no total on the page can be taken from.
    if not all(map(guard.is_safe, [sums[0], sums[1], combined([(1, sums[1]), (-1, sums[0])])])):
        hidden += ["relative_bias", "ks_distance", "correlation_change"]
    for n, side in enumerate(("true", "imputed")):
        if not (guard.is_safe(zeros[2 * n]) and guard.is_safe(zeros[2 * n + 1])):
            hidden.append(f"{side}_nonzero_share")
    return row | dict.fromkeys(hidden, HIDDEN)


def evaluation_section(evidence: Evidence, call: Call) -> Section:
    scores = f"(select *, hidden - unfilled as filled from {evidence.table(call)})"
    domains = Domains(evidence, scores, ["variable"], f"filled >= {evidence.min_count}")
    tables = evidence.step(call, "_blanked"), evidence.step(call, "_data")
    names = [row["variable"] for row in domains.rows]
    trace_origins(evidence, call, tables, names)
    pairs = evidence.step(call, "_filled")
    rows = [_safe_scores(evidence, pairs, row) for row in domains.rows]
    columns = ["variable", "filled", "relative_bias", "true_nonzero_share", "imputed_nonzero_share"]
    columns += ["ks_distance", "correlation_change"]
    table = table_of("Scores", rows, columns, domains.note(len(rows)))
    return Section(f"{call.model.name}: evaluate_imputation", "known values, imputed", [table])


def error_section(evidence: Evidence, call: Call) -> Section:
    by, least, guard = call.arguments["by"], evidence.min_count, evidence.guard
    large = f"records >= {least} and pseudo_copies >= {least}"
    domains = Domains(evidence, evidence.table(call), by, large)
    cells = [f"_cell_{n + 1}" for n in range(len(by))]
    values = domains.joined(evidence.step(call, "_values"), cells)

    def select(amount: str, condition: str) -> str:
        return (
            f"select {DOMAIN} as figure, _id as id, {amount} as value, {amount} as amount, "
            f"1e0 as weight from {values} where _replicate = 0 and {condition}"
        )

    sizes = evidence.measure.counts(select("1e0", "not _is_copy"))
    shown = guard.screen("records", sizes, [REST])
    sums = evidence.measure.sums(select("_imputed", "not _is_copy"))
    shown = guard.screen(
        call.arguments["imputed"], {n: sums[n] for n in sizes}, sizes.keys() - shown
    )
    for side in ("_is_copy", "not _is_copy"):
        squares = evidence.measure.sums(select("pow(_imputed - _truth, 2)", side))
        shown = {n for n in shown if guard.is_safe(squares[n])}
    rows = [row for row in domains.rows if row[DOMAIN] in shown]
    columns = ["statistic", "records", "imputed_mean", "variance", "mse_1", "mse_2", "mse_3"]
    table = table_of("Errors", rows, [*by, *columns, "true_mse"], domains.note(len(rows)))
    cautions = [Concern(text) for text in {row["caution"] for row in rows} if text]
    return Section(f"{call.model.name}: imputation_error", "from pseudo-copies", [table], cautions)


def edit_section(evidence: Evidence, call: Call) -> Section:
    prefix, names, table = (
        call.arguments["prefix"],
        list(call.arguments["edits"]),
        evidence.table(call),
    )
    tests = [quote(f"{prefix}edit_{name}") for name in names]
    tests.append(f"{quote(prefix + 'failed_edits')} is not null")
    records = f"(select *, {evidence.record_key(table, call)} as _duckdeck_id from {table})"
    counts = evidence.measure.counts(
        " union all ".join(
            f"select {n} as figure, _duckdeck_id as id from {records} where {test}"
            for n, test in enumerate(tests)
        )
    )
    summary = f"{evidence.guard.count_text('edits', counts[len(names)])} records still fail"
    rows = [
        [name, *evidence.guard.counts("edits", {0: counts[n]}, 1)] for n, name in enumerate(names)
    ]
    fired = Table("Edits that fired", ["edit", "records"], rows)
    return Section(f"{call.model.name}: apply_edits", summary, [fired])


def prorate_section(evidence: Evidence, call: Call) -> Section:
    table, status = evidence.table(call), quote(call.arguments["status"])
    found = evidence.database.query(f"select distinct {status} from {table} order by 1").values
    statuses = [name for (name,) in found]
    place = " ".join(f"when {literal(name)} then {n}" for n, name in enumerate(statuses))
    counts = evidence.measure.counts(
        f"select case {status} {place or 'when null then 0'} end as figure, "
        f"{call.key} as id from {table}"
    )
    cells = evidence.guard.counts("records", counts, len(statuses))
    outcomes = Table("Outcomes", ["status", "records"], list(zip(statuses, cells, strict=True)))
    return Section(f"{call.model.name}: prorate", f"parts of {call.arguments['total']}", [outcomes])

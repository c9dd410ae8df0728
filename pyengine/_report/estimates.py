"""A section for each call of duckdeck.estimate."""

from math import isclose
from typing import Any

from pyengine._engines.names import quote
from pyengine._report import charts
from pyengine._report.design import Design
from pyengine._report.disclosure import HIDDEN, is_small
from pyengine._report.domains import DOMAIN, REST, Domains
from pyengine._report.evidence import Call, Evidence
from pyengine._report.figures import Figure
from pyengine._report.origins import trace_origins
from pyengine._report.parts import Concern, Section, table_of

NO_FREEDOM = "Where there is no interval, the units give no degrees of freedom."
_MOST_INTERVALS = 30
_HIGH_CV = 0.3
_RECORDS = "_duckdeck_report_records"
_ERRORS = ["ci_lower", "ci_upper", "std_error", "naive_std_error", "cv"]


def project_designs(evidence: Evidence) -> list[tuple[str, Design]]:
    calls = (call for call in evidence.calls() if call.macro == "estimate")
    return [(call.model.name, Design.of(call.arguments)) for call in calls]


def weighted(table: str, design: Design) -> str:
    """The table with each row's `_duckdeck_weight`."""
    weight = f"cast({quote(design.weight) if design.weight else 1} as double)"
    if design.population_size and not design.weight:
        strata = ", ".join(map(quote, design.strata or []))
        stratum = f"partition by {strata}" * bool(strata)
        units = f"count(*) over ({stratum})"
        if design.cluster:
            unit = f"dense_rank() over ({stratum} order by {quote(design.cluster)})"
            table = f"(select *, {unit} as _duckdeck_unit from {table})"
            units = f"max(_duckdeck_unit) over ({stratum})"
        weight = f"cast({quote(design.population_size)} as double) / {units}"
    return f"(select *, {weight} as _duckdeck_weight from {table})"


def _keep_records(evidence: Evidence, call: Call, data: str, variables: set[str]) -> None:
    """The completed records, each with a `_duckdeck_id`, and its weight in the estimates."""
    arguments, design = call.arguments, Design.of(call.arguments)
    if arguments["setup"]:
        tables = evidence.step(call, "_source"), data
        trace_origins(evidence, call, tables, sorted(variables))
    never = {name.lower() for name in [*variables, design.weight or ""]}
    key = evidence.record_key(data, call, never)
    copies = 1
    # Weights that come from population_size over the rows are already shared among replicates.
    if arguments["variance"] == "rubin" and (design.weight or design.cluster):
        replicates = f"select count(distinct _replicate) from {evidence.step(call, '_domains')}"
        copies = evidence.database.value(replicates)
    evidence.database.keep(
        _RECORDS,
        f"select * replace (_duckdeck_weight / {copies} as _duckdeck_weight), "
        f"{key} as _duckdeck_id from {weighted(data, design)}",
    )


def _screened(
    evidence: Evidence, records: str, name: str, statistic: str, wanted: set[int]
) -> tuple[dict[int, Figure], set[int]]:
    """The weighted total or count of a variable in each domain, and where it may be shown."""
    value = "1e0" if name == "*" else f"cast({quote(name)} as double)"
    amount = f"abs(sign({value})) * 1e0" if statistic == "count" else value
    figures = evidence.measure.sums(
        f"select {DOMAIN} as figure, _duckdeck_id as id, {amount} as amount, "
        f"{'cast(null as double)' if name == '*' else value} as value, _duckdeck_weight as weight "
        f"from {records}"
    )
    topic = "records" if name == "*" else f"{name} is not 0" if statistic == "count" else name
    return figures, evidence.guard.screen(topic, figures, {REST, *figures.keys() - wanted})


def _safe_rows(section: Section, evidence: Evidence, domains: Domains) -> list[dict[str, Any]]:
    records, kept = domains.joined(_RECORDS), []
    for item in dict.fromkeys((row["variable"], row["statistic"]) for row in domains.rows):
        rows = {r[DOMAIN]: r for r in domains.rows if (r["variable"], r["statistic"]) == item}
        wanted, sizes = set(rows), None
        if item[1] == "mean":
            # A mean gives its total to one who knows its count, and the other way round.
            sizes, wanted = _screened(evidence, records, "*", "count", wanted)
        figures, wanted = _screened(evidence, records, *item, wanted)
        for domain in wanted:
            row, figure = rows[domain], figures[domain]
            size = sizes[domain].total if sizes else 1
            scale = 1e-6 * abs(figure.views["own"]).sum()
            # A mean of replicates' means is not their pooled mean, if a domain was imputed.
            is_pooled = sizes and row["variance_method"] == "rubin"
            if is_pooled or isclose((row["estimate"] or 0) * size, figure.total, abs_tol=scale):
                kept.append(row | _hidden_errors(evidence, row, figure, size))
            elif not section.concerns:
                text = "Its input no longer gives these estimates, so they are hidden. Build again."
                section.concerns.append(Concern(text, True))
    return sorted(kept, key=lambda row: (row[DOMAIN], row["variable"], row["statistic"]))


def _hidden_errors(
    evidence: Evidence, row: dict[str, Any], figure: Figure, size: float
) -> dict[str, str]:
    if row["std_error"] is None:
        return dict.fromkeys(_ERRORS, "none")
    # What imputing adds to the variance rests on the donors alone.
    has_few_donors = is_small(figure.donors, evidence.min_count)
    is_all_added = has_few_donors and not row["naive_std_error"]
    if is_all_added or not evidence.guard.spread_is_safe(figure, row["std_error"] * size):
        return dict.fromkeys(_ERRORS, HIDDEN)
    is_added = has_few_donors and row["std_error"] != row["naive_std_error"]
    return {"naive_std_error": HIDDEN} if is_added else {}


def estimate_section(evidence: Evidence, call: Call) -> Section:
    arguments, design = call.arguments, Design.of(call.arguments)
    level = f"{100 * arguments['confidence']:g}% intervals"
    section = Section(
        f"{call.model.name}: estimate", f"{level}, variance by {arguments['variance']}"
    )
    results, large = evidence.table(call), f"records >= {evidence.min_count}"
    domains = Domains(evidence, results, arguments["by"], large)
    data = evidence.step(call, "_data")
    _keep_records(evidence, call, data, {row["variable"] for row in domains.rows} - {"*"})
    rows = _safe_rows(section, evidence, domains)

    keys = [*arguments["by"], "variable", "statistic"]
    note = f"{design.description()} {domains.note(len(rows))}"
    note += f" {NO_FREEDOM}" * any(row["ci_lower"] in (None, "none") for row in rows)
    section.blocks.append(table_of("Estimates", rows, [*keys, "estimate", *_ERRORS], note))
    whole = [row for row in rows if all(isinstance(row[name], float) for name in _ERRORS)]
    if drawn := [row for row in whole if row["std_error"]][:_MOST_INTERVALS]:
        labels = [", ".join(str(row[key]) for key in keys) for row in drawn]
        section.blocks.append(charts.intervals(level, labels, drawn, design.description()))

    if vague := evidence.database.count(f"{results} where {large} and cv > {_HIGH_CV}"):
        section.concerns.append(Concern(f"{vague:,} estimate(s) have a CV over {_HIGH_CV:.0%}."))
    if not design.cluster:
        others = [("the report", evidence.design), *project_designs(evidence)]
        named = evidence.identifying(data, call)
        omitted = design.omissions(others, evidence.types(data), named.id_columns if named else [])
        section.concerns += [concern for concern in omitted if concern.is_serious]
    return section

"""The section for a table that duckdeck.repair made. All that it needs is in the table's rows."""

from collections.abc import Sequence
from dataclasses import replace

from pyengine._engines.names import literal, quote
from pyengine._report import charts
from pyengine._report.evidence import Call, Evidence, Model
from pyengine._report.parts import MOST_ROWS, Concern, Section, Table
from pyengine._report.repair_totals import ENTRIES, totals_table
from pyengine._report.totals import design_of

_MARKS = ("repair_status", "repaired_columns", "donor_id", "failed_edits_before", "failed_edits")
_DOUBTS = {
    "infeasible": "fail a rule, and the values that could mend it may not change",
    "too_hard": "fail a rule, as they passed the limit of work",
    "unsolvable_rule": "do not pass a rule that can only be checked",
    "from_medians": "had no donor, and were filled from medians",
}
_STATUSES = ("passed", "corrected", "deduced", "imputed", "adjusted", *reversed(_DOUBTS))
_REASONS = ("missing", "inconsistent", "outlier", "known cause")
_MOST_BARS = 10


def repair_prefixes(evidence: Evidence, model: Model) -> list[str]:
    """Of the repairs whose columns are in this table, and were not in one that it read."""

    def prefixes(each: Model) -> set[str]:
        names = evidence.types(str(each.relation))
        found = {name.removesuffix(_MARKS[0]) for name in names if name.endswith(_MARKS[0])}
        return {prefix for prefix in found if all(prefix + mark in names for mark in _MARKS)}

    if model.kind != "model" or not (own := prefixes(model)):
        return []
    for parent in evidence.models.values():
        if parent.name in model.parents and parent.kind == "model" and parent.record:
            own -= prefixes(parent) if evidence.database.exists(parent.relation) else set()
    return sorted(own)


def repair_section(evidence: Evidence, model: Model, prefix: str) -> Section:
    call, table = Call(model, "repair", {}, {}), str(model.relation)
    status, changed, donor, before, after = (quote(prefix + mark) for mark in _MARKS)
    key = _key(evidence, call, table, donor)
    records = f"(select *, {key} as _duckdeck_id from {table})"
    section = Section(f"{model.name}: repair")

    counts = evidence.measure.counts(
        f"select {_place(status, _STATUSES)} as figure, _duckdeck_id as id from {records}"
    )
    cells = evidence.guard.counts("records", counts, len(_STATUSES))
    rows = [(name, cell) for name, cell in zip(_STATUSES, cells, strict=True) if cell != 0]
    section.blocks.append(Table("Outcomes", ["status", "records"], rows))
    for name, cell in rows:
        if name in _DOUBTS:
            count = f"{cell:,}" if isinstance(cell, int) else "Some"
            text = f"{count} records {_DOUBTS[name]} ({name})."
            section.concerns.append(Concern(text, name != "from_medians"))
    is_failing = any(concern.is_serious for concern in section.concerns)
    section.summary = "some records still fail" if is_failing else "every record passes every rule"

    _add_rules(section, evidence, records, (before, after))
    if "duckdeck_changes" not in evidence.types(table):
        section.concerns.append(Concern("Keep its duckdeck_changes, for the columns and totals."))
        return section
    evidence.database.keep(ENTRIES, _entries(records, changed))
    found = evidence.database.query(f"select distinct name from {ENTRIES} where is_repair").values
    if names := sorted(name for (name,) in found)[:MOST_ROWS]:
        section.blocks.append(_column_table(evidence, names))
        section.blocks += totals_table(evidence, records, names, design_of(evidence, call, table))
    return section


def _key(evidence: Evidence, call: Call, table: str, donor: str) -> str:
    """The column that the donors are named by, so that a donor's copies count as its own."""
    never: list[str] = []
    by_key = {quote(name): name for name in evidence.types(table)}
    while (key := evidence.record_key(table, call, never)) in by_key and by_key[key] not in never:
        ids = f"select cast({key} as varchar) from {table}"
        if not evidence.database.count(f"{table} where cast({donor} as varchar) not in ({ids})"):
            break
        never.append(by_key[key])
    return key


def _place(value: str, among: Sequence[str]) -> str:
    places = " ".join(f"when {literal(name)} then {n}" for n, name in enumerate(among))
    return f"case {value} {places} else {len(among) - 1} end"


def _add_rules(section: Section, evidence: Evidence, records: str, lists: Sequence[str]) -> None:
    failures = " union all ".join(
        f"select {side} as side, _duckdeck_id as id, unnest(string_split({names}, ', ')) as name "
        f"from {records} where {names} is not null"
        for side, names in enumerate(lists)
    )
    found = evidence.database.query(f"select distinct name from ({failures})").values
    # In the order of their names, since a ranking would tell of the hidden counts.
    if not (names := sorted(name for (name,) in found)[:MOST_ROWS]):
        return
    counts = evidence.measure.counts(
        f"select 2 * {_place('name', [*names, ''])} + side as figure, id from ({failures})"
    )
    cells = [evidence.guard.counts("edits", {0: counts[n]}, 1)[0] for n in range(2 * len(names))]
    rows = list(zip(names, cells[::2], cells[1::2], strict=True))
    note = "Records that failed. A rule that no record failed is left out."
    section.blocks.append(Table("Failures by rule", ["rule", "before", "after"], rows, note))
    shown = [(count, name) for name, count, _ in rows if isinstance(count, int) and count]
    if most := sorted(shown, key=lambda pair: -pair[0])[:_MOST_BARS]:
        labels, heights = [name for _, name in most], [count for count, _ in most]
        is_cut = len(shown) < len(rows)
        chart = charts.bars(
            "Rules that failed most", labels, {"before": heights}, "records", is_cut
        )
        # Long names stand on end, and take much of the height.
        section.blocks.append(replace(chart, layout=chart.layout | {"height": 330}))


def _entries(records: str, changed: str) -> str:
    """The notes of the repair and of any later step. The format is in docs/macros.md."""
    name = "split_part(entry, ',', 2)"
    for code, sign in [("%2C", ","), ("%3B", ";"), ("%7C", "|"), ("%25", "%")]:
        name = f"replace({name}, '{code}', '{sign}')"
    return f"""
        select *, step = repaired_at as is_repair from (
            select *,
                max(case when is_changed and method like 'repair: %' then step end) over ()
                    as repaired_at
            from (
                select id, is_changed, {name} as name,
                    cast(split_part(entry, ',', 1) as integer) as step,
                    split_part(entry, ',', 3) as method,
                    nullif(split_part(entry, ',', 4), '%') as old_value,
                    nullif(split_part(entry, ',', 5), '%') as new_value,
                    nullif(split_part(entry, ',', 6), '%') as donor
                from (
                    select _duckdeck_id as id, {changed} is not null as is_changed,
                        unnest(string_split(replace(duckdeck_changes, ';', ''), '|')) as entry
                    from {records} where contains(duckdeck_changes, '|')
                ) where contains(entry, ',')
            )
        ) where step >= repaired_at
    """


def _column_table(evidence: Evidence, names: list[str]) -> Table:
    reason, width = "split_part(split_part(method, '(', 2), ')', 1)", len(_REASONS)
    counts = evidence.measure.counts(
        f"select {width} * {_place('name', [*names, ''])} + {_place(reason, _REASONS)} as figure, "
        f"id from {ENTRIES} where is_repair"
    )
    rows = []
    for n, name in enumerate(names):
        parts = {k: counts[n * width + k] for k in range(width)}
        rows.append([name, *evidence.guard.counts(f"changes to {name}", parts, width)])
    return Table("Failures by column", ["column", *_REASONS], rows, "Values that were changed.")

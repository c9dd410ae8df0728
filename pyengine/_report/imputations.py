"""A section for each call that matches donors or fills values."""

from pyengine._engines.names import is_number, quote
from pyengine._report import charts
from pyengine._report.disclosure import HIDDEN
from pyengine._report.distributions import distribution
from pyengine._report.evidence import Call, Evidence
from pyengine._report.figures import whole_of
from pyengine._report.origins import FILLED, trace_origins
from pyengine._report.parts import Concern, Section, Table
from pyengine._report.totals import add_totals, design_of

_USES = {1: "1", 2: "2", 5: "3 to 5", 10: "6 to 10", 100: "11 to 100"}
_HEAVY_USE = 10
_MOSTLY_MISSING = 0.5
_OFTEN_COLLAPSED = 0.2
_STATUS = "_duckdeck_report_status"
_CELLS = "_duckdeck_report_cells"
_MOST_CELLS = 200
_COUNTED = {
    "records": "true",
    "missing": "status != 'observed'",
    "not filled": "status = 'no_donor'",
    "collapsed": f"status {FILLED} and level > 0",
}


def _store_status(evidence: Evidence, call: Call, before: str, after: str) -> None:
    """A row a record: its cell's label, its status, and the level and donor that served it."""
    labels = [f"coalesce(cast(b.{quote(name)} as varchar), 'null')" for name in call.levels[0]]
    matches = evidence.table(call, "matches") if call.trace["matches"] else None
    joins = f"left join {matches} as m on m.recipient_id = b._duckdeck_key" if matches else ""
    status, donor = call.imputation["status_column"], call.imputation["donor_column"]
    if status:
        status, donor = f"a.{quote(status)}", f"a.{quote(donor)}" if donor else "null"
        joins += f" inner join {call.keyed(after)} as a on a._duckdeck_key = b._duckdeck_key"
    else:
        donor = "m.donor_id"
        status = f"""case when m.recipient_id is null then 'observed'
            when {donor} is null then 'no_donor' else 'imputed' end"""
    evidence.database.keep(
        _STATUS,
        f"""
        select concat_ws(', ', {", ".join(labels) or "'all records'"}) as cell, {status} as status,
            {"m.cell_level" if matches else 0} as level, {donor} as donor, b._duckdeck_key as id
        from {call.keyed(before)} as b {joins}
        """,
    )


def _number_cells(evidence: Evidence) -> list[str]:
    """The labels of the cells, as _CELLS numbers them. The last may stand for all that are left.

    A small cell's label may itself identify someone, so such cells are pooled.
    """
    least = evidence.min_count
    missing, unfilled = (
        f"count(*) filter (where {_COUNTED[n]})" for n in ("missing", "not filled")
    )
    evidence.database.keep(
        _CELLS,
        f"""
        select cell, row_number() over (order by cell) - 1 as place from (
            select cell from {_STATUS} group by cell having count(*) >= {least}
            order by {unfilled} >= {least} desc, greatest({missing}, {least}) desc, cell
            limit {_MOST_CELLS}
        )
        """,
    )
    labels = [row["cell"] for row in evidence.rows(f"select cell from {_CELLS} order by place")]
    has_others = evidence.database.value(f"select count(distinct cell) from {_STATUS}") > len(
        labels
    )
    return labels + ["all other cells"] * has_others


def _add_cells(section: Section, evidence: Evidence, call: Call) -> None:
    guard, labels = evidence.guard, _number_cells(evidence)
    cells = {
        name: evidence.measure.counts(
            f"select coalesce(place, {len(labels) - 1}) as figure, id "
            f"from {_STATUS} left join {_CELLS} using (cell) where {condition}"
        )
        for name, condition in _COUNTED.items()
    }
    wholes = {name: whole_of(parts.values()) for name, parts in cells.items()}
    texts, counts = {}, {}
    for name, parts in cells.items():
        texts[name] = guard.count_text(name, wholes[name])
        counts[name] = guard.counts(name, parts, len(labels))
    section.summary = f"{texts['missing']} of {texts['records']} records missing, " + (
        f"{texts['not filled']} not filled" if wholes["not filled"].total else "all filled"
    )
    names = ["records", "missing", "collapsed", "not filled"]
    rows = [[label, *(counts[name][n] for name in names)] for n, label in enumerate(labels)]
    # By what is shown, since an order by hidden counts would tell of them.
    rows.sort(key=lambda row: [-n if isinstance(n, int) else 0 for n in (row[4], row[2])])
    heading = ", ".join(call.levels[0]) or "cell"
    section.blocks.append(Table("Missing and filled, by cell", [heading, *names], rows))
    for part, whole, limit, text in (
        ("missing", "records", _MOSTLY_MISSING, "of the records were missing"),
        ("collapsed", "missing", _OFTEN_COLLAPSED, "were filled in coarser cells"),
    ):
        share = wholes[part].total / (wholes[whole].total or 1)
        if share > limit and wholes[part].total >= evidence.min_count:
            is_shown = texts[part][0].isdigit() and texts[whole][0].isdigit()
            amount = f"{share:.0%}" if is_shown else f"Over {limit:.0%}"
            section.concerns.append(Concern(f"{amount} {text}."))


def _add_collapsing(section: Section, evidence: Evidence, levels: list[list[str]]) -> None:
    select = f"select level as figure, id from {_STATUS} where status {FILLED} and level >= 0"
    counts = evidence.guard.counts("missing", evidence.measure.counts(select), len(levels))
    names = [f"{n}: {', '.join(level) or 'all records'}" for n, level in enumerate(levels)]
    rows = list(zip(names, counts, strict=True))
    section.blocks.append(Table("Collapsing", ["level", "records filled"], rows))


def _add_reuse(section: Section, evidence: Evidence) -> None:
    place = " + ".join(f"cast(count(*) over (partition by donor) > {n} as integer)" for n in _USES)
    uses = f"(select {place} as figure, id, donor from {_STATUS} where donor is not null)"
    donors = evidence.measure.counts(f"select distinct figure, donor as id from {uses}")
    if not donors:
        return
    # A bar of donors also tells how many records they served.
    served = evidence.measure.counts(f"select figure, id from {uses}")
    withheld = served.keys() - evidence.guard.screen("missing", served)
    topic = f"donors of {section.title}"
    counts = evidence.guard.counts(topic, donors, len(_USES) + 1, withheld)
    series = {"donors": [None if n == HIDDEN else float(n) for n in counts]}
    if any(series["donors"]):
        section.blocks.append(
            charts.bars("Donor reuse", [*_USES.values(), "more"], series, "donors")
        )
    heavy = whole_of(part for n, part in donors.items() if n > list(_USES).index(_HEAVY_USE))
    if heavy.total:
        count = evidence.guard.count_text(topic, heavy).capitalize()
        section.concerns.append(Concern(f"{count} donors served over {_HEAVY_USE} times."))


def _values(call: Call, before: str, after: str, name: str) -> str:
    """A relation of one column's `id`, `value` and `is_imputed`, less rows that could not give."""
    column, status = quote(name), quote(call.imputation["status_column"])
    replaces_all, donors = call.imputation["replaces_observed"], call.imputation["donors"]
    return f"""(
        select b.id, a.{column} as value,
            a.{status} {FILLED} and ({replaces_all} or b.lacks) as is_imputed
        from {call.keyed(after)} as a inner join (
            select {call.key} as id, {column} is null as lacks, ({donors or "true"}
            ) as may_give from {before}
        ) as b on b.id = a._duckdeck_key
        where a.{column} is not null and a.{status} != 'no_donor' and (is_imputed or b.may_give)
    )"""


def _without_codes(table: str, names: list[str]) -> str:
    """A kept missing code, such as 97, is no amount."""
    known = ", ".join(
        f"case when {quote(name + '_kept_code')} is null then {quote(name)} end as {quote(name)}"
        for name in names
    )
    return f"(select * replace ({known}) from {table})" if names else table


def imputation_section(evidence: Evidence, call: Call) -> Section:
    section = Section(f"{call.model.name}: {call.macro}")
    before, after = evidence.table(call, "input"), evidence.table(call)
    design, types = design_of(evidence, call, before), evidence.types(before)
    names = [name for name in call.imputation["impute"] if name.lower() in types]
    coded = [name for name in names if f"{name}_kept_code".lower() in types]
    before, after = _without_codes(before, coded), _without_codes(after, coded)
    if call.fills:
        trace_origins(evidence, call, (before, after), names)
    if "replicate" in evidence.types(after).keys() - types.keys():
        after = f"(select * from {after} where replicate = 1)"
        section.title += ", first replicate"
    _store_status(evidence, call, before, after)
    _add_cells(section, evidence, call)
    if call.levels[1:] and call.trace["matches"]:
        _add_collapsing(section, evidence, call.levels)
    _add_reuse(section, evidence)

    for name in names:
        kind = types[name.lower()]
        if chart := distribution(evidence, name, _values(call, before, after, name), kind):
            section.blocks.append(chart)
    if amounts := [name for name in names if is_number(types[name.lower()])]:
        add_totals(section, evidence, call, (before, after), amounts, design)
    return section

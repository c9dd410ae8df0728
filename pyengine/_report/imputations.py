"""A section for each call that matches donors or fills values."""

from bisect import bisect_left
from typing import Any

from pyengine._engines.names import Column, quote
from pyengine._report import charts
from pyengine._report.disclosure import HIDDEN, count_rows, count_text, is_small, masked
from pyengine._report.distributions import distribution
from pyengine._report.evidence import Call, Evidence
from pyengine._report.parts import Concern, Section, Table
from pyengine._report.totals import add_totals

_USES = {1: "1", 2: "2", 5: "3 to 5", 10: "6 to 10", 100: "11 to 100"}
_HEAVY_USE = 10
_MOSTLY_MISSING = 0.5
_OFTEN_COLLAPSED = 0.2
_NO_DONORS = ("ratio_impute", "logistic_impute")
_STATUS = "_duckdeck_report_status"


def _store_status(evidence: Evidence, call: Call, before: str, after: str) -> None:
    """A row a record: its cell's label, its status, and the level and donor that served it."""
    arguments, key = call.arguments, quote(call.arguments["id"])
    labels = [
        f"coalesce(cast(b.{quote(name)} as varchar), 'null')"
        for name in arguments.get("levels", [[]])[0]
    ]
    matches = evidence.table(call, "matches") if call.trace["matches"] else None
    joins = f"left join {matches} as m on m.recipient_id = b.{key}" if matches else ""
    if call.macro == "match_donors":
        donor = "m.donor_id"
        status = f"""case when m.recipient_id is null then 'observed'
            when {donor} is null then 'no_donor' else 'imputed' end"""
    else:
        status, donor = (
            f"{arguments['prefix']}{name}" for name in ("imputation_status", "donor_id")
        )
        has_donors = call.macro not in _NO_DONORS
        status, donor = f"a.{quote(status)}", f"a.{quote(donor)}" if has_donors else "null"
        joins += f" inner join {after} as a on a.{key} = b.{key}"
    evidence.database.keep(
        _STATUS,
        f"""
        select concat_ws(', ', {", ".join(labels) or "'all records'"}) as cell, {status} as status,
            {"m.cell_level" if matches else 0} as level, {donor} as donor
        from {before} as b {joins}
        """,
    )


def _add_cells(section: Section, evidence: Evidence, call: Call) -> None:
    least, levels = evidence.min_count, call.arguments.get("levels", [[]])
    rows = evidence.database.query(
        f"""
        select cell, count(*), count(*) filter (where status != 'observed') as missing,
            count(*) filter (where status = 'imputed' and level > 0),
            count(*) filter (where status = 'no_donor') as unfilled
        from {_STATUS} group by cell
        order by unfilled >= {least} desc, greatest(missing, {least}) desc, cell
        """
    ).values
    records, missing, collapsed, unfilled = (sum(row[k] for row in rows) for k in range(1, 5))
    section.summary = (
        f"{count_text(missing, least)} of {count_text(records, least)} records missing"
    )
    section.summary += f", {count_text(unfilled, least)} not filled" if unfilled else ", all filled"
    screened = count_rows([row[0] for row in rows], [(*r[1:], r[1] - r[2]) for r in rows], least)
    for cell in screened:
        # The records less the missing would give away a small count of observed ones.
        if cell.pop() == HIDDEN:
            cell[2] = HIDDEN
    section.blocks.append(
        Table(
            "Missing and filled, by cell",
            [", ".join(levels[0]) or "cell", "records", "missing", "collapsed", "not filled"],
            screened,
        )
    )
    if missing >= least and missing > _MOSTLY_MISSING * records:
        section.concerns.append(Concern(f"{missing / records:.0%} of the records were missing."))
    if collapsed >= least and collapsed > _OFTEN_COLLAPSED * missing:
        section.concerns.append(Concern(f"{collapsed / missing:.0%} were filled in coarser cells."))
    if levels[1:] and call.trace["matches"]:
        found = dict(
            evidence.database.query(
                f"select level, count(*) from {_STATUS} where status = 'imputed' group by 1"
            ).values
        )
        counts = masked([found.get(level, 0) for level in range(len(levels))], least)
        names = [f"{n}: {', '.join(level) or 'all records'}" for n, level in enumerate(levels)]
        cells = [
            [name, "hidden" if n is None else n] for name, n in zip(names, counts, strict=True)
        ]
        section.blocks.append(Table("Collapsing", ["level", "records filled"], cells))


def _add_reuse(section: Section, evidence: Evidence) -> None:
    uses = evidence.database.query(
        f"""
        select uses, count(*) from (
            select count(*) as uses from {_STATUS} where donor is not null group by donor
        ) group by uses
        """
    ).values
    if not uses:
        return
    donors = [0] * (len(_USES) + 1)
    for times, count in uses:
        donors[bisect_left(list(_USES), times)] += count
    series = {"donors": masked(donors, evidence.min_count)}
    section.blocks.append(charts.bars("Donor reuse", [*_USES.values(), "more"], series, "donors"))
    if heavy := sum(count for times, count in uses if times > _HEAVY_USE):
        count = count_text(heavy, evidence.min_count).capitalize()
        section.concerns.append(Concern(f"{count} donors served over {_HEAVY_USE} times."))


def _values(call: Call, before: str, after: str, name: str) -> str:
    """A relation of one column's `value`, `is_imputed` and `origin`: the record that it is from.

    Rows that could not give are left out.
    """
    key, column = quote(call.arguments["id"]), quote(name)
    setup: dict[str, Any] = call.trace["setup"] or {}
    replaces_all = call.macro == "apply_rules" or setup.get("recipients") is not None
    status = quote(call.arguments["prefix"] + "imputation_status")
    donor = quote(call.arguments["prefix"] + "donor_id") if call.macro not in _NO_DONORS else key
    return f"""(
        select a.{column} as value,
            a.{status} = 'imputed' and ({replaces_all} or b.lacks) as is_imputed,
            case when is_imputed then a.{donor} else a.{key} end as origin
        from {after} as a inner join (
            select {key} as id, {column} is null as lacks, ({setup.get("donors") or "true"}
            ) as may_give from {before}
        ) as b on b.id = a.{key}
        where a.{column} is not null and a.{status} != 'no_donor' and (is_imputed or b.may_give)
    )"""


def imputation_section(evidence: Evidence, call: Call) -> Section:
    section = Section(f"{call.model.name}: {call.macro}")
    before, after = evidence.table(call, "input"), evidence.table(call)
    if call.macro == "multiple_impute":
        after = f"(select * from {after} where replicate = 1)"
        section.title += ", first replicate"
    _store_status(evidence, call, before, after)
    _add_cells(section, evidence, call)
    _add_reuse(section, evidence)

    types = evidence.types(before)
    filled = call.arguments.get("impute") or call.arguments.get("rules") or []
    amounts = {}
    for name in (name for name in filled if name.lower() in types):
        kind = types[name.lower()]
        values = _values(call, before, after, name)
        is_number = Column(name, kind).is_number()
        if chart := distribution(evidence, name, values, is_number):
            section.blocks.append(chart)
        if is_number:
            sizes = evidence.database.query(
                f"select count(distinct origin) from {values} where value != 0 group by is_imputed"
            ).values
            amounts[name] = not any(is_small(size, evidence.min_count) for (size,) in sizes)
    if amounts:
        add_totals(section, evidence, call, (before, after), amounts)
    return section

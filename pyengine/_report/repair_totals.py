"""What each step of a repair did to the totals."""

from pyengine._engines.names import is_number, literal, quote
from pyengine._report.design import Design
from pyengine._report.disclosure import HIDDEN, Guard
from pyengine._report.estimates import weighted
from pyengine._report.evidence import Evidence
from pyengine._report.figures import Figure, combined
from pyengine._report.parts import Table, percent

# A table of the notes in duckdeck_changes, from the repair on.
ENTRIES = "_duckdeck_report_entries"
_STEPS = ("corrected", "deduced", "imputed", "adjusted", "from_medians", "later steps")
_BEFORE, _AFTER = len(_STEPS), len(_STEPS) + 1


def totals_table(evidence: Evidence, records: str, names: list[str], design: Design) -> list[Table]:
    """Empty if no amount changed."""
    types, guard = evidence.types(records), evidence.guard
    names = [name for name in names if is_number(types.get(name.lower(), ""))]
    evidence.measure.remember_copies(
        [
            f"select id, try_cast(new_value as double) as value, donor from {ENTRIES} "
            "where donor is not null and try_cast(new_value as double) is not null"
        ]
    )
    figures = {name: _figures(evidence, records, name, design) for name in names}
    # If only one of the two may be shown, it is the one that will be published.
    ends = {end: _shown_totals(guard, figures, end, records) for end in (_AFTER, _BEFORE)}
    steps = [n for n in range(len(_STEPS)) if any(own[n].views for own in figures.values())]
    rows = []
    for name, own in figures.items():
        # The effects add up to after less before, and so must not give a hidden one of those away.
        hidden = {
            end: combined([(sign, own[end])])
            for end, sign in [(_BEFORE, 1), (_AFTER, -1)]
            if name not in ends[end]
        }
        shown = guard.screen_shares({n: own[n] for n in steps} | hidden, hidden)
        shown |= {end for end in ends if name in ends[end]}
        cells = [own[n].total if n in shown else HIDDEN for n in (_BEFORE, *steps, _AFTER)]
        before, after = own[_BEFORE].total, own[_AFTER].total
        change = (after - before) / abs(before) if before and not hidden else None
        rows.append([name, *cells, percent(change)])
    weight = design.weighted_by
    title = f"Effects on totals, {f'weighted by {weight}' if weight else 'not weighted'}"
    columns = ["column", "before", *(_STEPS[n] for n in steps), "after", "change"]
    note = "A value's whole change counts for the step that settled it. A null counts as 0."
    return [Table(title, columns, rows, note)] if rows else []


def _figures(evidence: Evidence, records: str, name: str, design: Design) -> dict[int, Figure]:
    column, code = quote(name), f"{name}_kept_code".lower()
    known = f"where {quote(code)} is null" if code in evidence.types(records) else ""
    values = (
        f"(select _duckdeck_id as id, cast({column} as double) as value, "
        f"_duckdeck_weight as weight from {weighted(records, design)} {known})"
    )
    old, new = (f"coalesce(try_cast({side}_value as double), 0)" for side in ("old", "new"))
    step = " ".join(
        f"when is_repair and split_part(method, ' ', 2) = '{word}' then {n}"
        for n, word in enumerate(_STEPS)
    )
    own = f"(select * from {ENTRIES} where name = {literal(name)})"
    firsts = f"(select id, {old} as old from {own} qualify step = min(step) over (partition by id))"
    return evidence.measure.sums(
        f"select {_AFTER} as figure, id, value, value as amount, weight from {values} "
        f"union all select {_BEFORE}, id, coalesce(old, value), coalesce(old, value), weight "
        f"from {values} as v left join {firsts} as f using (id) "
        f"union all select case {step} else {len(_STEPS) - 1} end, id, {new}, {new} - {old}, "
        f"weight from {own} as e inner join {values} as v using (id)"
    )


def _shown_totals(
    guard: Guard, figures: dict[str, dict[int, Figure]], end: int, records: str
) -> set[str]:
    """A rule such as a + b = total ties columns, so that two of their totals give the third."""
    totals = {name: own[end] for name, own in figures.items()}
    admitted = {name for name, total in totals.items() if guard.admits(name, total)}
    for name in sorted(totals, key=lambda name: (name in admitted, -abs(totals[name].total))):
        # Such a tie is between the amounts themselves, so those are what is regressed.
        if views := totals[name].views:
            tied = Figure({"own": views["own"], "marks": views["own"]}, totals[name].total)
            if not guard.screen(f"{records} {end}", {0: tied}, [] if name in admitted else [0]):
                admitted.discard(name)
    return admitted
